"""The messages of Emotiv's Cortex service, saved as they came: a JSON object for each sample."""

import json
import math
import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ....montage import CHANNELS
from ...errors import InputError
from ..disk.tables import number, open_text
from ..interpreting.columns import Columns
from ..interpreting.headsets import INSIGHT, not_an_epoc
from ..interpreting.signals import FileEvent, Signals, held, recording_of
from ..recording import ReadOptions, Recording
from .guard import check_size

_SIGN = re.compile(r"""\{\s*["'](jsonrpc|sid)["']|["'](eeg|mot|dev|pow|met)["']\s*:\s*\[""")
_SAMPLE = re.compile(r"""["']eeg["']\s*:\s*\[""")
_LONGEST_MESSAGE = 2**13
_EPOC_NAMES = ["COUNTER", "INTERPOLATED", *CHANNELS, "RAW_CQ", "MARKER_HARDWARE"]
_N_BESIDE_SENSORS = len(_EPOC_NAMES) - len(CHANNELS)
_INSIGHT_SENSORS = 5
_FLEX_SENSORS = 32
_CONTACT_KEYS = (*(f"CQ{name}" for name in CHANNELS), "BATTERYPERCENT")


def looks_like_cortex(text: str) -> bool:
    return bool(_SIGN.search(text))


class _Log:
    def __init__(self) -> None:
        self.names: list[str] = []
        """From the answer to the subscription, if that was saved."""
        self.width = 0
        self.values = array("d")
        self.stamps_s = array("d")
        self.events: list[FileEvent] = []
        self.contact: list[list[float]] = []
        self.contact_stamps_s: list[float] = []

    def add(self, message: dict[str, Any]) -> None:
        """Raises if the message is not as Cortex sends it, and then adds nothing."""
        if "eeg" in message:
            self._add_sample(message["eeg"], float(message.get("time", math.nan)))
        elif "dev" in message:
            _, _, levels, *percent = message["dev"]
            row = [*map(float, levels[: len(CHANNELS)]), float(percent[0] if percent else "nan")]
            if len(row) == len(_CONTACT_KEYS):
                self.contact_stamps_s.append(float(message["time"]))
                self.contact.append(row)
        elif "result" in message:
            for stream in message["result"]["success"]:
                if stream["streamName"] == "eeg":
                    self.names = [str(name) for name in stream["cols"] if name != "MARKERS"]

    def _add_sample(self, cells: list[Any], stamp_s: float) -> None:
        markers = cells.pop() if isinstance(cells[-1], list) else []
        row = array("d", (number(str(cell)) for cell in cells))
        self.width = self.width or len(row)
        if len(row) == self.width:
            self.events += [FileEvent(len(self.stamps_s), _marker_text(each)) for each in markers]
            self.values += row
            self.stamps_s.append(stamp_s)


def read_cortex(path: Path, options: ReadOptions) -> Recording:
    check_size(path)
    log = _Log()
    with open_text(path) as file:
        text = file.read()
    for message in _messages(text):
        with suppress(TypeError, ValueError, LookupError, AttributeError, OverflowError):
            log.add(message)  # a sample that is left out becomes a gap, by its counter
    if not log.width:
        raise InputError(
            f"{path.name} holds messages of Cortex, but no EEG. "
            "Open a log that was made with a subscription to the eeg stream."
        )
    values, stamps_s = np.reshape(log.values, (-1, log.width)), np.array(log.stamps_s)
    names = _names(log, path.name)
    columns = Columns.named(names, path.name, options.channel_order, values)
    is_stamped = bool(np.isfinite(stamps_s).any())
    if log.contact and is_stamped:
        contact = held(np.array(log.contact_stamps_s), np.array(log.contact), stamps_s)
        columns = replace(columns, keys=(*columns.keys, *_CONTACT_KEYS))
        values = np.hstack([values, contact])
    n_garbled = sum(1 for _ in _SAMPLE.finditer(text)) - len(values)
    signals = Signals(
        "Cortex JSON",
        columns,
        values,
        rate_hz=None,
        stamps=stamps_s if is_stamped else None,
        units="uV",
        events=log.events,
        model="EPOC",
        start=_start(stamps_s[0]),
        warnings=[f"{n_garbled} samples are garbled, and are left out."] if n_garbled > 0 else [],
    )
    return recording_of(path, signals, options)


def _messages(text: str) -> Iterator[dict[str, Any]]:
    """Every object, whether they stand one to a line, in a list, or after a word of the logger."""
    if "'eeg':" in text:  # as Python prints them
        text = text.replace("'", '"').replace("False", "false").replace("True", "true")
    decoder, at = json.JSONDecoder(), 0
    while (at := text.find("{", at)) >= 0:
        try:
            message, length = decoder.raw_decode(text[at : at + _LONGEST_MESSAGE])
        except (ValueError, RecursionError):
            at += 1
        else:
            at += length
            yield message


def _names(log: _Log, file_name: str) -> list[str]:
    if len(log.names) == log.width:
        return log.names
    n_sensors = log.width - _N_BESIDE_SENSORS
    if n_sensors == len(CHANNELS):
        return _EPOC_NAMES
    if n_sensors == _INSIGHT_SENSORS:
        raise not_an_epoc(file_name, INSIGHT)
    if len(CHANNELS) <= log.width < _FLEX_SENSORS:
        return [""] * log.width
    raise not_an_epoc(
        file_name, f"another headset, such as a Flex or an MN8: its samples have {log.width} values"
    )


def _marker_text(marker: dict[str, Any]) -> str:
    words = (str(marker[name]) for name in ("label", "value") if marker.get(name) not in (None, ""))
    return "/".join(words) or "marker"


def _start(stamp_s: float) -> datetime | None:
    """Cortex counts from 1970."""
    return datetime.fromtimestamp(stamp_s) if 1e9 < stamp_s < 4e9 else None
