"""Profiles on disk: saved wearers, profile files, and the models that ship with the program."""

import json
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from ...models.method import Parameters
from ...models.profile import Profile
from ...resources import FOLDER
from ..errors import InputError
from .atomic import write_atomically
from .folders import profiles_folder
from .profile_format import FORMAT, NewerProfileError, decode, encode, read_parameters, to_json

BUILT_IN = {"stew": FOLDER / "models" / "stew.json"}
SUFFIX = ".json"
LONGEST_NAME = 60
LARGEST_BYTES = 64_000_000

_PATH = re.compile(r"[/\\]|\.(json|profile|prof|mgp|mindgauge|npz|pkl|edf|csv|bin)$", re.IGNORECASE)
# What Windows forbids, a leading dot, and the first letter of a device's name such as CON.
_UNSAFE = re.compile(
    r'[%<>:"|?*]|^\.|^(?=(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)).', re.IGNORECASE
)


def wearer_name(text: str) -> str:
    """The name tidied, or an InputError that says why it cannot be one."""
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A wearer's name needs 1 to {LONGEST_NAME} characters.")
    if _PATH.search(name) or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(
            f"{name!r} cannot be a name. Leave out slashes, file endings and controls."
        )
    if name.casefold() in BUILT_IN:
        raise InputError(f"{name!r} is the built-in model. Choose another name.")
    return name


def is_path(name_or_path: str | Path) -> bool:
    return isinstance(name_or_path, Path) or bool(_PATH.search(name_or_path))


def list_wearers() -> list[str]:
    return sorted(_saved(), key=str.casefold)


def load_profile(name_or_path: str | Path) -> Profile:
    """A saved wearer's, a file's, or a built-in one."""
    if is_path(name_or_path):
        return _read(Path(name_or_path).expanduser())
    text = str(name_or_path)
    if text.casefold() in BUILT_IN:
        return _read(BUILT_IN[text.casefold()])
    if not _find(wearer_name(text)) and Path(text).is_file():
        return _read(Path(text))
    path = _existing(text)
    return replace(_read(path), wearer=_name_of(path))


def profile_destination(name_or_path: str | Path) -> Path:
    """Where save_profile would write. Only another profile may be replaced."""
    if not is_path(name_or_path):
        name = wearer_name(str(name_or_path))
        return _find(name) or _path_for(name)
    path = Path(name_or_path).expanduser()
    if path.exists() and not _is_replaceable(path):
        raise InputError(f"{path} exists and is not a profile. Choose another path.")
    return path


def save_profile(profile: Profile, name_or_path: str | Path) -> Path:
    path = profile_destination(name_or_path)
    write_atomically(path, encode(profile))
    return path


def rename_wearer(name: str, new_name: str) -> None:
    """The file's name is the wearer's, so one atomic step renames both."""
    path, new_name = _existing(name), wearer_name(new_name)
    if _find(new_name) not in (None, path):
        raise InputError(f"There is already a wearer {new_name!r}. Choose another name.")
    path.replace(_path_for(new_name))


def export_wearer(name: str, path: Path) -> Path:
    profile = load_profile(name)
    return save_profile(profile, path / _path_for(profile.wearer).name if path.is_dir() else path)


def import_wearer(path: Path, name: str | None = None) -> str:
    """Returns the name that it is saved under. It never replaces a saved wearer."""
    profile = _read(path)
    name = wearer_name(name or profile.wearer)
    if _find(name):
        raise InputError(f"There is already a wearer {name!r}. Rename or delete that one first.")
    save_profile(replace(profile, wearer=name), name)
    return name


def delete_wearer(name: str) -> None:
    _existing(name).unlink()


def load_prior(method: str) -> tuple[Parameters, ...]:
    """What ships for the method to start from, if anything does."""
    path = FOLDER / "priors" / f"{method}.json"
    return (read_parameters(json.loads(path.read_bytes())),) if path.exists() else ()


def save_parameters(path: Path, parameters: Parameters) -> None:
    write_atomically(path, to_json(parameters))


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


def _path_for(name: str) -> Path:
    return profiles_folder() / (_UNSAFE.sub(lambda m: f"%{ord(m[0]):02X}", name) + SUFFIX)


def _name_of(path: Path) -> str:
    return unicodedata.normalize("NFC", unquote(path.stem))


def _saved() -> dict[str, Path]:
    return {_name_of(path): path for path in sorted(profiles_folder().glob(f"*{SUFFIX}"))}


def _find(name: str) -> Path | None:
    """Case is ignored everywhere, since Windows and macOS ignore it in file names."""
    wanted = " ".join(unicodedata.normalize("NFC", name).split()).casefold()
    return next((path for saved, path in _saved().items() if saved.casefold() == wanted), None)


def _existing(name: str) -> Path:
    if path := _find(name):
        return path
    known = f"Saved wearers: {', '.join(list_wearers()[:20])}." if _saved() else "Calibrate first."
    raise InputError(f"There is no wearer {name!r}. {known}")
