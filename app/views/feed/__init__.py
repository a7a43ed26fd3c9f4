"""What the views show: a live source, or a recording under review. There is no Qt here."""

from .base import Feed
from .origin import Finding
from .review import Review, open_feed

__all__ = ["Feed", "Finding", "Review", "open_feed"]
