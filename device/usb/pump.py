"""The pump for USB. It empties the system's queue of reports, which lasts as little as 78 ms.

UsbPump in pump_client.py is the other end.
"""

import json
import os
import sys

from ..pump.answers import start_answering
from ..source import DeviceError
from .dongle import Usb


def main() -> None:
    answer = start_answering(when_alone=lambda: os._exit(0))
    try:
        usb = Usb()
    except DeviceError as error:
        answer(str(error))
        sys.stdin.read()
        return
    answer("")
    for line in sys.stdin:
        request = json.loads(line)
        if request == "find":
            answer(usb.find())
            continue
        failure = usb.open([bytes.fromhex(path) for path in request])
        answer(failure)
        while not failure:
            batch = usb.read()
            answer(batch)
            failure = batch.failure


if __name__ == "__main__":
    main()
