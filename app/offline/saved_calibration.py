"""Calibrating from recordings into a saved profile: which one it is, and whether it grows."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ...models.methods import DEFAULT, get_method, method_name
from ...models.profile import Profile
from ..errors import InputError
from ..storage import profiles
from ..storage.datasets import read_dataset
from ..storage.profiles import files_of, full_name, split_name
from ..storage.recordings import ReadOptions, Wording
from .calibration import Progress, calibrate, no_progress, refresh
from .labelling import Selection, label_people


def calibrate_and_save(
    inputs: Sequence[Path],
    name: str | Path,
    *,
    tell: Callable[[str], None],
    method: str = DEFAULT,
    selection: Selection = Selection(),
    options: ReadOptions = ReadOptions(),
    word: Wording = str,
    others: Sequence[Path] = (),
    refreshes: bool = False,
    afresh: bool = False,
    grows_file: bool = False,
    progress: Progress = no_progress,
) -> tuple[Profile, Path]:
    """A wearer's saved profile grows. A profile at a path is replaced, unless grows_file is set.

    If the profile that is to grow changes during the fit, the fit is repeated from the new one.
    """
    if refreshes and afresh:
        raise InputError("A refresh builds on the saved profile, so it cannot start afresh.")
    while True:
        destination = profiles.profile_destination(name)
        if profiles.is_path(name):
            wearer, work, target = destination.stem, "", name
            grows = grows_file and destination.exists()
        else:
            wearer, work = profiles.place_of(str(name))
            if split_name(str(name))[1] is None and any(files_of(wearer)):
                tasks = _tasks_in(inputs, method, selection, options)
                work = _work_like(wearer, tasks, refreshes)
                tell(f"This goes to {full_name(wearer, work)}. For another, name it as NAME:KIND.")
            target, grows = profiles.profile_name(wearer, work), work in files_of(wearer)
        earlier: Profile | None
        if refreshes:
            earlier = profiles.load_profile(target)
            profile = refresh(earlier, inputs, selection=selection, options=options, word=word)
        else:
            earlier = _earlier(target, tell) if grows else None
            profile = calibrate(
                inputs,
                wearer,
                method,
                selection=selection,
                others=others,
                earlier=earlier,
                afresh=afresh,
                work=work,
                options=options,
                word=word,
                progress=progress,
            )
        if profiles.is_path(name) and not (grows_file or refreshes):
            return profile, profiles.save_profile(profile, target)
        try:
            return profile, profiles.update_profile(earlier, profile, target)
        except profiles.ProfileChangedError:
            tell(f"The profile {target} was changed meanwhile, so this is fitted again on top.")


def _earlier(name: str | Path, tell: Callable[[str], None]) -> Profile | None:
    try:
        return profiles.load_profile(name)
    except InputError as error:
        tell(f"{str(error).splitlines()[0]} The new profile starts without it.")
        return None


def _tasks_in(
    inputs: Sequence[Path], method: str, selection: Selection, options: ReadOptions
) -> set[str]:
    by_ratings = get_method(method_name(method)).uses_ratings
    stretches, _ = read_dataset(inputs, options, selection.pick)
    people = label_people(stretches, selection, by_ratings)
    return {block.stretch.task for person in people for block in person.blocks}


def _work_like(wearer: str, tasks: set[str], refreshes: bool) -> str:
    """The work of the wearer's profile with these tasks, so that no other kind is overwritten."""
    ranked = []
    for work in files_of(wearer):
        with suppress(InputError):
            saved = profiles.load_profile(full_name(wearer, work))
            has_the_tasks = tasks <= set(saved.tasks)
            if refreshes or has_the_tasks:
                ranked.append((has_the_tasks, saved.created, work))
    if not ranked:
        return ""
    _, _, work = max(ranked)
    return work
