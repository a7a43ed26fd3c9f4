"""The pump's end of the pipe. The pump imports this, so it must not need numpy."""

import json
from collections.abc import Callable
from queue import Queue
from threading import Thread

_LONGEST_BACKLOG = 60_000
"""Answers, at least ten minutes' worth."""


def start_answering(when_alone: Callable[[], object]) -> Callable[[object], None]:
    """A function that sends an answer. It returns at once, so a full pipe holds up no reading.

    `when_alone` is called, on another thread, if the program has ended or has been killed.
    """
    answers: Queue[object] = Queue(_LONGEST_BACKLOG)
    encoder = json.JSONEncoder(default=_plain)

    def send() -> None:
        try:
            while True:
                print(encoder.encode(answers.get()), flush=True)
        except OSError:
            when_alone()

    Thread(target=send, name="mindgauge-pump", daemon=True).start()
    return answers.put


def _plain(value: object) -> object:
    return value.hex() if isinstance(value, bytes) else vars(value)
