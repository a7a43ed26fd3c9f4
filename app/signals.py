"""Ctrl-C and its like as a request to end, so that none can cut the closing of a file short."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread

# SIGHUP is a closed terminal, and SIGBREAK is Ctrl-Break on Windows.
_ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def on_ending_signal(end: Callable[[], object]) -> Iterator[None]:
    earlier = {}
    for name in _ENDING if current_thread() is main_thread() else ():
        number = getattr(signal, name, None)
        # Under nohup, a closed terminal is meant to be ignored.
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            earlier[number] = signal.signal(number, lambda *_: end())
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
