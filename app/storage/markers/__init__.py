"""Markers, what their texts mean, and the folder through which other programs send them."""

from .inbox import Inbox, check_last, is_alive, post
from .marker import LSL_MARKER_KINDS, OWN_TASK, BlockLabel, Marker, vendors_marker
from .meanings import ALERT_PREFIX, StoredAlert, block_ratings, rating_text, stored_alerts

__all__ = [
    "ALERT_PREFIX",
    "LSL_MARKER_KINDS",
    "OWN_TASK",
    "BlockLabel",
    "Inbox",
    "Marker",
    "StoredAlert",
    "block_ratings",
    "check_last",
    "is_alive",
    "post",
    "rating_text",
    "stored_alerts",
    "vendors_marker",
]
