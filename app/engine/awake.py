"""Keeps the computer from falling asleep in mid-recording."""

import logging
from threading import Event


def stay_awake(until: Event) -> None:
    """Blocks, so give it a thread: Windows ties the request to the thread that made it."""
    from wakepy import keep

    with keep.running(on_fail="pass") as mode:
        if not mode.active:
            logging.getLogger(__name__).info("This system took no request to stay awake.")
        until.wait()
