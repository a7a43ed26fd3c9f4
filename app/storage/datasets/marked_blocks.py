"""The blocks that recordings' markers label, each counted once.

A calibration or a study has a file of its own while a running recording goes on, so two files can
hold the same block. So can a file and its copy.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..markers.marker import BlockLabel, Marker
from ..markers.ratings import BEGIN_PREFIX, block_ratings
from ..recording import Recording, span_of
from ..recordings.side_files.trials import trials_path
from .stretch import LEVELS, STRESS_STATES, Stretch

_CLOCK_SLACK_S = 120  # a headset's clock drifts from the computer's over a shift
_EDGE_SLACK_S = 0.1
_PROBE_SAMPLES = 16


def blocks_once(recordings: Sequence[Recording]) -> list[list[Marker]]:
    """Each recording's block markers. A block in two files counts for the protocol's own file."""
    blocks = [_block_markers(recording) for recording in recordings]
    led = [n for n, each in enumerate(recordings) if each.start and _has_protocol(each)]
    led.sort(key=lambda n: (not trials_path(recordings[n].path).exists(), recordings[n].duration_s))
    for rank, n in enumerate(led):
        for kept in led[:rank]:
            one, other = recordings[n], recordings[kept]
            if _may_overlap(one, other):
                blocks[n] = [
                    block
                    for block in blocks[n]
                    if not any(_is_same(one, block, other, twin) for twin in blocks[kept])
                ]
    return _once_among_copies(recordings, blocks)


def stretches_of(
    recording: Recording, blocks: Sequence[Marker], person: str, session: str
) -> Iterator[Stretch]:
    ratings = block_ratings(recording.markers, "workload")
    for marker in blocks:
        label = BlockLabel.parse(marker.text)
        assert label is not None
        yield Stretch(
            path=recording.path,
            person=person,
            session=session,
            task=label.task,
            level=label.level,
            start_s=marker.onset_s,
            end_s=marker.onset_s + marker.duration_s,
            rating=ratings.get(marker),
            stress=label.stress if label.stress in STRESS_STATES else None,
        )


def _once_among_copies(
    recordings: Sequence[Recording], blocks: list[list[Marker]]
) -> list[list[Marker]]:
    """Where a file and its copy both label a time, the first file's label counts."""
    labelled: defaultdict[object, list[Marker]] = defaultdict(list)
    once = []
    for recording, own in zip(recordings, blocks, strict=True):
        taken = labelled[_copy_key(recording)] if own else []
        once.append([block for block in own if not any(_overlap(block, each) for each in taken)])
        taken += once[-1]
    return once


def _copy_key(recording: Recording) -> object:
    """What a file shares only with its copies."""
    middle = recording.n_samples // 2
    probe = recording.read(middle, middle + _PROBE_SAMPLES).samples_uv
    # The simulator can make the same signal twice, and so can a headset that is stuck.
    if recording.info.simulated or (probe == probe[:1]).all():
        return recording.path
    return recording.details.participant, recording.n_samples, probe.tobytes()


def _overlap(one: Marker, other: Marker) -> bool:
    end_s = min(one.onset_s + one.duration_s, other.onset_s + other.duration_s)
    return end_s - max(one.onset_s, other.onset_s) > _EDGE_SLACK_S


def _block_markers(recording: Recording) -> list[Marker]:
    labels = ((marker, BlockLabel.parse(marker.text)) for marker in recording.markers)
    found = (m for m, label in labels if label and label.level in LEVELS and m.duration_s)
    return list(dict.fromkeys(found))


def _has_protocol(recording: Recording) -> bool:
    return any(marker.text.startswith(BEGIN_PREFIX) for marker in recording.markers)


def _lead_s(one: Recording, other: Recording) -> float:
    assert one.start and other.start
    return (one.start - other.start).total_seconds()


def _may_overlap(one: Recording, other: Recording) -> bool:
    lead_s = _lead_s(one, other)
    return -one.duration_s - _CLOCK_SLACK_S < lead_s < other.duration_s + _CLOCK_SLACK_S


def _sound_samples(recording: Recording, block: Marker) -> NDArray[np.float64]:
    chunk = recording.read(*span_of(block, recording.info.rate_hz))
    return chunk.samples_uv[~chunk.filled]


def _is_same(one: Recording, block: Marker, other: Recording, other_block: Marker) -> bool:
    """Compares the samples too, since two people may do the same block at the same time."""
    apart_s = abs(_lead_s(one, other) + block.onset_s - other_block.onset_s)
    longest_s = max(block.duration_s, other_block.duration_s)
    if block.text != other_block.text or apart_s > longest_s + _CLOCK_SLACK_S:
        return False
    both = _sound_samples(one, block), _sound_samples(other, other_block)
    shorter, longer = sorted(both, key=len)
    probe = shorter[len(shorter) // 2 :][:_PROBE_SAMPLES]
    if len(probe) < _PROBE_SAMPLES or not np.ptp(probe, axis=0).any():
        return False
    starts = np.flatnonzero((longer == probe[0]).all(axis=1))
    return any(np.array_equal(longer[at : at + len(probe)], probe) for at in starts)
