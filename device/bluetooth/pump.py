"""The pump for Bluetooth. It sends News, and its one request is the id of the headset to use."""

import asyncio
import json
import os
import sys
from threading import Thread

from ..pump.answers import start_answering


async def main() -> None:
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    answer = start_answering(when_alone=lambda: loop.call_soon_threadsafe(ended.set))
    try:
        from .radio import Radio
    except ImportError as error:
        answer(f"The Bluetooth library did not load: {error}.\nInstall Mindgauge again.")
        sys.stdin.read()
        return
    radio = Radio(answer)

    def take_requests() -> None:
        for line in sys.stdin:
            radio.wanted = json.loads(line)
        loop.call_soon_threadsafe(ended.set)

    Thread(target=take_requests, daemon=True).start()
    answer("")
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(job) for job in (radio.keep_telling(), radio.keep_connecting())]
        await ended.wait()
        # This disconnects the headset, which Linux would otherwise keep from other programs.
        for task in tasks:
            task.cancel()


if __name__ == "__main__":
    try:
        asyncio.run(main())
    finally:
        os._exit(0)  # Python cannot end in order while threads hold its standard streams
