"""Markers, what their texts mean, and the folder through which other programs send them."""

from .inbox import Inbox, check_last, is_alive, post
from .marker import OWN_TASK, BlockLabel, Marker
from .meanings import ALERT_PREFIX, StoredAlert, block_ratings, rating_text, stored_alerts

__all__ = [
    "ALERT_PREFIX",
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
]
