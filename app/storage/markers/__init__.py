"""Markers, what their texts mean, and the folder through which other programs send them."""

from .inbox import Inbox, check_last, is_alive, post
from .marker import LSL_MARKER_KINDS, OWN_TASK, BlockLabel, Marker, vendors_marker
from .meanings import (
    ALERT_PREFIX,
    BEGIN_PREFIX,
    ISA,
    PHASE_PREFIX,
    STUDY_BEGUN,
    STUDY_ENDED,
    STUDY_STOPPED,
    Rating,
    StoredAlert,
    block_ratings,
    is_note,
    rating_text,
    ratings_in,
    stored_alerts,
)
from .phases import Phase, phases_in

__all__ = [
    "ALERT_PREFIX",
    "BEGIN_PREFIX",
    "ISA",
    "LSL_MARKER_KINDS",
    "OWN_TASK",
    "PHASE_PREFIX",
    "STUDY_BEGUN",
    "STUDY_ENDED",
    "STUDY_STOPPED",
    "BlockLabel",
    "Inbox",
    "Marker",
    "Phase",
    "Rating",
    "StoredAlert",
    "block_ratings",
    "check_last",
    "is_alive",
    "is_note",
    "phases_in",
    "post",
    "rating_text",
    "ratings_in",
    "stored_alerts",
    "vendors_marker",
]
