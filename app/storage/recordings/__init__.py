"""The only way to a finished recording: its files, whose it is, and what it leaves in doubt."""

from ..doubt import (
    FLAGS,
    KEYWORDS,
    Doubt,
    FirstRows,
    InDoubt,
    Option,
    Wording,
    cause_of,
    with_flags,
    worded,
)
from ..formats import ONLY_EEG, RECORDING_ENDINGS, ending_of, must_be_recording
from ..recording import (
    CHUNK_S,
    OUTCOMES,
    PADDING,
    UNITS,
    Correction,
    Details,
    Play,
    ProfileUse,
    ReadOptions,
    Recording,
    StoredGauge,
    TrialRow,
    gaps_from,
    spans_where,
)
from .corrections import correct, outcome_of, undo_correction
from .finding import BIDS_DESCRIPTION, candidates_in, name_apart, once_each, recordings_in
from .identity import our_edf
from .listing import Listing, describe, grouped, listing_of
from .marker_edits import save_edits
from .opening import open_part, open_recording, open_recordings, trials_of
from .overview import last_battery_percent, median_contact
from .parts import parts_of
from .same_signal import Excerpt, SeenSignal, fingerprint_of, found_in, new_periods, precedence
from .side_files.paths import EXPORT_ENDINGS, has_side_name, recording_of, with_side_files
from .side_files.status import PartHeading, part_name, status_path

__all__ = [
    "BIDS_DESCRIPTION",
    "CHUNK_S",
    "EXPORT_ENDINGS",
    "FLAGS",
    "KEYWORDS",
    "ONLY_EEG",
    "OUTCOMES",
    "PADDING",
    "RECORDING_ENDINGS",
    "UNITS",
    "Correction",
    "Details",
    "Doubt",
    "Excerpt",
    "FirstRows",
    "InDoubt",
    "Listing",
    "Option",
    "PartHeading",
    "Play",
    "ProfileUse",
    "ReadOptions",
    "Recording",
    "SeenSignal",
    "StoredGauge",
    "TrialRow",
    "Wording",
    "candidates_in",
    "cause_of",
    "correct",
    "describe",
    "ending_of",
    "fingerprint_of",
    "found_in",
    "gaps_from",
    "grouped",
    "has_side_name",
    "last_battery_percent",
    "listing_of",
    "median_contact",
    "must_be_recording",
    "name_apart",
    "new_periods",
    "once_each",
    "open_part",
    "open_recording",
    "open_recordings",
    "our_edf",
    "outcome_of",
    "part_name",
    "parts_of",
    "precedence",
    "recording_of",
    "recordings_in",
    "save_edits",
    "spans_where",
    "status_path",
    "trials_of",
    "undo_correction",
    "with_flags",
    "with_side_files",
    "worded",
]
