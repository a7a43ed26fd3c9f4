"""Profiles on disk: saved wearers, profile files, and the models that ship with the program."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from ....models.method import Parameters
from ....models.profile import Profile
from ....resources import FOLDER
from ...errors import InputError
from ..disk.atomic import write_atomically
from ..disk.folders import state_folder
from ..disk.locks import locked
from .format import FORMAT, NewerProfileError, decode, encode, read_parameters, to_json
from .names import (
    BUILT_IN,
    KINDS,
    files_of,
    full_name,
    path_for,
    saved_files,
    split_name,
    tidy,
    wearer_of,
)

_BUILT_IN_FILE = FOLDER / "models" / f"{BUILT_IN}.json"
LONGEST_NAME = 60
LARGEST_BYTES = 64_000_000
_PATIENCE_S = 10.0

_PATH = re.compile(r"[/\\]|\.(json|profile|prof|mgp|mindgauge|npz|pkl|edf|csv|bin)$", re.IGNORECASE)


class ProfileChangedError(InputError):
    """The saved profile is no longer the one that a new one was made from."""


def wearer_name(text: str) -> str:
    """The name tidied, or an InputError that says why it cannot be one."""
    name = tidy(text)
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A wearer's name needs 1 to {LONGEST_NAME} characters.")
    if _PATH.search(name) or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(
            f"{name!r} cannot be a name. Leave out slashes, file endings and controls."
        )
    if name.casefold() == BUILT_IN:
        raise InputError(f"{name!r} is the built-in model. Choose another name.")
    if split_name(name)[1] is not None:
        raise InputError(f"{name!r} ends in a kind of work. Give the wearer's name alone.")
    return name


def is_path(name_or_path: str | Path) -> bool:
    return isinstance(name_or_path, Path) or bool(_PATH.search(name_or_path))


def list_wearers() -> list[str]:
    return sorted(saved_files(), key=str.casefold)


def list_profiles() -> list[tuple[str, str]]:
    """The wearer and the work of each saved profile."""
    saved = saved_files()
    return [(wearer, work) for wearer in sorted(saved, key=str.casefold) for work in saved[wearer]]


def profile_name(wearer: str, work: str) -> str:
    """The wearer's name alone, if they have never named a kind of work."""
    return full_name(wearer, work) if work or any(files_of(wearer)) else wearer


def place_of(name: str, work: str = "") -> tuple[str, str]:
    """The wearer as already spelt, and the work that the name gives, or else this one."""
    wearer, named = split_name(name)
    saved_spelling = next(map(wearer_of, files_of(wearer).values()), None)
    wearer = saved_spelling or wearer_name(wearer)
    work = work if named is None else named
    return wearer, work if work in KINDS else ""


def load_profile(name_or_path: str | Path) -> Profile:
    """A saved one, a file's, or a built-in one. A wearer's name alone means their latest."""
    if is_path(name_or_path):
        return _read(Path(name_or_path).expanduser())
    text = str(name_or_path)
    if text.casefold() == BUILT_IN:
        return _read(_BUILT_IN_FILE)
    if not files_of(wearer_name(split_name(text)[0])) and Path(text).is_file():
        return _read(Path(text))
    files = _existing(text)
    work = max(files, key=lambda work: _made_s(files[work])) if len(files) > 1 else min(files)
    return replace(_read(files[work]), wearer=wearer_of(files[work]), work=work)


def choice_notice(name_or_path: str | Path, profile: Profile) -> str:
    """What to tell the user if the name left load_profile a choice, or ""."""
    files = {} if is_path(name_or_path) else files_of(str(name_or_path))
    others = [full_name(profile.wearer, work) for work in files if work != profile.work]
    if not others:
        return ""
    return (
        f"Using {full_name(profile.wearer, profile.work)}, which was calibrated or refreshed "
        f"last. Also saved: {', '.join(others)}."
    )


def profile_destination(name_or_path: str | Path, work: str = "") -> Path:
    """Where save_profile would write a profile for this work, unless the name gives another.

    Only another profile may be replaced.
    """
    if not is_path(name_or_path):
        wearer, work = place_of(str(name_or_path), work)
        return files_of(wearer).get(work) or path_for(wearer, work)
    path = Path(name_or_path).expanduser()
    if path.exists() and not _is_replaceable(path):
        raise InputError(f"{path} exists and is not a profile. Choose another path.")
    return path


def save_profile(profile: Profile, name_or_path: str | Path) -> Path:
    """Replace whatever profile is there. For one that was made from it, use `update_profile`."""
    with _one_at_a_time():
        path = profile_destination(name_or_path, profile.work)
        write_atomically(path, encode(profile))
    return path


def update_profile(earlier: Profile | None, profile: Profile, name_or_path: str | Path) -> Path:
    """Save a profile only if `earlier` is still the saved one, or raise ProfileChangedError.

    None stands for no saved profile, or a damaged one.
    """
    with _one_at_a_time():
        path = profile_destination(name_or_path, profile.work)
        try:
            saved = load_profile(name_or_path) if earlier else _read(path)
        except InputError:
            saved = None
        if _content(saved) != _content(earlier):
            raise ProfileChangedError(
                f"The profile {name_or_path} was changed meanwhile, so nothing was saved. "
                "Try again."
            )
        write_atomically(path, encode(profile))
    return path


def rename_wearer(name: str, new_name: str) -> None:
    """Rename all the wearer's profiles. Only the file names change, since they give the wearer."""
    with _one_at_a_time(), ExitStack() as undo:
        files, new_name = _existing(wearer_name(name)), wearer_name(new_name)
        if files_of(new_name) not in ({}, files):
            raise InputError(f"There is already a wearer {new_name!r}. Choose another name.")
        for work, path in files.items():
            renamed = path.replace(path_for(new_name, work))
            undo.callback(renamed.replace, path)
        undo.pop_all()


def export_wearer(name: str, path: Path) -> Path:
    profile = load_profile(name)
    return save_profile(profile, path / export_name(profile) if path.is_dir() else path)


def export_name(profile: Profile) -> str:
    return path_for("-".join(filter(None, (profile.wearer, profile.work))), "").name


def import_wearer(path: Path, name: str | None = None) -> str:
    """Returns the name that it is saved under. It never replaces a saved profile."""
    profile = _read(path)
    with _one_at_a_time():
        wearer, work = place_of(name or profile.wearer, profile.work)
        if work in files_of(wearer):
            with_work = f" with a profile for {work}" if work else ""
            raise InputError(
                f"There is already a wearer {wearer!r}{with_work}. Rename or delete that one first."
            )
        write_atomically(path_for(wearer, work), encode(replace(profile, wearer=wearer, work=work)))
    return profile_name(wearer, work)


def delete_wearer(name: str) -> None:
    """A wearer's name alone deletes all their profiles."""
    with _one_at_a_time():
        for path in _existing(name).values():
            path.unlink()


def load_prior(method: str) -> tuple[Parameters, ...]:
    """What ships for the method to start from, if anything does."""
    path = FOLDER / "priors" / f"{method}.json"
    return (read_parameters(json.loads(path.read_bytes())),) if path.exists() else ()


def save_parameters(path: Path, parameters: Parameters) -> None:
    write_atomically(path, to_json(parameters))


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Keeps other Mindgauges out between a look at the saved profiles and a change to them."""
    try:
        with locked(state_folder() / "profiles.lock", _PATIENCE_S):
            yield
    except TimeoutError:
        raise InputError(
            "Another Mindgauge is stuck in saving a profile. Close it, and try again."
        ) from None


def _content(profile: Profile | None) -> bytes | None:
    """Without the wearer and the work, since the file's name gives those."""
    return None if profile is None else encode(replace(profile, wearer="", work=""))


def _read(path: Path) -> Profile:
    if not path.is_file():
        raise InputError(f"There is no profile at {path}. Check the path, or calibrate first.")
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise ValueError(f"it is larger than {LARGEST_BYTES // 10**6} MB")
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check its permissions.") from None
    except NewerProfileError as error:
        raise InputError(f"{path} needs a newer Mindgauge: {error}. Update to use it.") from None
    except ValueError as error:
        raise InputError(
            f"{path} is damaged or is not a profile: {error}.\n"
            "Calibrate again, or rebuild it from its recording with `mindgauge calibrate`."
        ) from None


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(64)
    return not head or FORMAT.encode() in head


def _made_s(path: Path) -> float:
    """When the profile was made. A damaged one has its file's date, so that it is not skipped."""
    try:
        return _read(path).created.timestamp()
    except InputError:
        return path.stat().st_mtime


def _existing(name: str) -> dict[str, Path]:
    """The files that a name covers, by work."""
    wearer, work = split_name(name)
    if not (files := files_of(wearer)):
        names = list_wearers()
        known = f"Saved wearers: {', '.join(names[:20])}." if names else "Calibrate first."
        raise InputError(f"There is no wearer {wearer!r}. {known}")
    if work is not None and work not in files:
        known = ", ".join(full_name(wearer, other) for other in files)
        raise InputError(f"There is no profile {name!r}. Calibrate for it, or use {known}.")
    return files if work is None else {work: files[work]}
