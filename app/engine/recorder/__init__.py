"""Writing one recording while it runs: its thread, its files, and each part of it."""

from .thread import Recorder

__all__ = ["Recorder"]
