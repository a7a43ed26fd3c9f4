"""The blocks that recordings' markers label, and counting each block only once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ..markers.marker import BlockLabel
from ..markers.meanings import block_ratings
from ..recordings import Excerpt, Recording, SeenSignal, name_apart, parts_of, precedence
from .stretch import LEVELS, STRESS_STATES, Dataset, Stretch


def stretches_of(recording: Recording, person: str, session: str) -> Iterator[Stretch]:
    """One for each block marker that has a duration and a known level."""
    ratings = block_ratings(recording.markers, "workload")
    for marker in dict.fromkeys(recording.markers):
        label = BlockLabel.parse(marker.text)
        end_s = marker.onset_s + marker.duration_s
        # Our recorder also keeps what happened in a pause, where no part has samples.
        is_in_pause = recording.is_ours and not any(
            marker.onset_s < part.start_s + part.file.duration_s and end_s > part.start_s + 1e-3
            for part in parts_of(recording)
        )
        if label and label.level in LEVELS and marker.duration_s and not is_in_pause:
            yield Stretch(
                path=recording.path,
                person=person,
                session=session,
                task=label.task,
                level=label.level,
                start_s=marker.onset_s,
                end_s=end_s,
                rating=ratings.get(marker),
                stress=label.stress if label.stress in STRESS_STATES else None,
            )


def without_repeats(
    stretches: Sequence[Stretch], files: Mapping[Path, Recording], *, by_person: bool = False
) -> Dataset:
    """Leave out each stretch that shares signal with another file's, so that none counts twice.

    That is so for a copy, and for a study whose own file lies within a running recording. With
    `by_person`, a stretch stays if the other file names somebody else.
    """
    if len(files) < 2:
        return Dataset(list(stretches), [])
    ranks = {path: precedence(file) for path, file in files.items()}
    seen, repeated = SeenSignal(), dict[Stretch, Path]()
    for stretch in sorted((s for s in stretches if s.path in files), key=lambda s: ranks[s.path]):
        file = files[stretch.path]
        person = file.details.participant if by_person else ""
        excerpt = Excerpt(file, stretch.start_s, stretch.end_s, person)
        if repeats := [each for each in seen.repeats_in(excerpt) if not each.names_another]:
            repeated[stretch] = repeats[0].earlier.recording.path
        else:
            seen.add(excerpt)
    counts = Counter((stretch.path, other) for stretch, other in repeated.items())
    notes = [
        f"{'A block' if n == 1 else f'{n} blocks'} of {name_apart(path, other)} did not count, "
        f"because {name_apart(other, path)} holds the same signal."
        for (path, other), n in counts.items()
    ]
    return Dataset([stretch for stretch in stretches if stretch not in repeated], notes)
