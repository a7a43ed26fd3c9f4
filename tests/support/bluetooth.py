"""Simulated headsets as Bluetooth notifications, framed and encrypted as docs/protocol.md says."""

import json
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

import numpy as np

from mindgauge.device.decoding.identify import Mode
from mindgauge.device.decoding.keys import KEYS, Cipher, Clues
from mindgauge.device.simulator.transmitter import SERIAL
from support.headset import encrypt, sent_counts, transmission

EEG, MOTION = "2f41", "2f42"
RECIPES = {"epoc-x-older": "abddbabdadcbabbc", "epoc-plus": "abbcccbdadbbddba"}


@dataclass
class Headset:
    id: str = "E50202E9"
    key: str = "epoc-x-older"
    firmware: int = 0x720
    software: int = 0
    firmware_in_key: int = 0
    """For the newer cipher."""
    seconds: float = 12
    rate_hz: int = 128
    bonding_s: float = 0

    @property
    def name(self):
        return f"{'EPOC+' if self.key == 'epoc-plus' else 'EPOCX'} ({self.id})"

    @property
    def mode(self):
        """Of the same signal on USB."""
        key = "epoc-plus" if self.key == "epoc-plus" else "epoc-x-older"
        return Mode(KEYS[key], self.rate_hz, 16)

    @property
    def counts(self):
        return sent_counts(self.seconds, self.mode)

    @cached_property
    def notifications(self):
        """(time, characteristic, bytes) for each."""
        reports, indices = transmission(self.seconds, self.mode)
        plain = Cipher(self.mode.key, Clues(SERIAL)).decrypt(b"".join(reports))
        timed = zip((indices / self.rate_hz).tolist(), map(bytes, plain), strict=True)
        return list(self._halves(timed) if self.key == "epoc-plus" else self._pairs(timed))

    def as_json(self):
        settings = f"01{self.rate_hz.to_bytes(2, 'little').hex()}102010"
        values = {"2a26": f"{self.firmware:04x}", "2f44": settings}
        if self.software:
            values["2a28"] = f"{self.software:04x}"
        return {
            "name": self.name,
            "values": values,
            "bonding_s": self.bonding_s,
            "notifications": [(at, short, data.hex()) for at, short, data in self.notifications],
        }

    def _pairs(self, timed):
        waiting, motion = b"", b""
        for time_s, report in timed:
            if report[1] == 32:
                motion = report[:20] if self.key == "epoc-x-older" else self._encrypt(report)[:20]
                continue
            waiting += self._encrypt(report)
            if len(waiting) == 64:
                yield time_s, EEG, waiting + motion
                waiting, motion = b"", b""

    def _halves(self, timed):
        for time_s, report in timed:
            secret, short = self._encrypt(report), MOTION if report[1] == 32 else EEG
            for half, block in enumerate([secret[:16], secret[16:]], 1):
                yield time_s, short, bytes([report[0] % 128, half]) + block + b"??"

    def _encrypt(self, report):
        if self.key == "epoc-x":
            text = f"Vohcha7e{self.id[:4]}Ut3phaej{self.id[4:]}{self.firmware_in_key:04X}"
            return encrypt(sha256(text.encode()).digest(), [report], 0x14)
        letters = dict(zip("abcd", bytes.fromhex(self.id), strict=True))
        key = bytes(letters[letter] for letter in RECIPES[self.key])
        return encrypt(key, [report], 0x55 if self.key == "epoc-x-older" else 0)


class Air:
    """What the stand-in for bleak finds. Its folder goes in the variable STAND_IN_AIR."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        self.set()

    def set(self, *headsets, error="", strangers=()):
        """Only these are switched on."""
        for headset in headsets:
            if not (path := self.folder / f"{headset.name}.json").exists():
                path.write_text(json.dumps(headset.as_json()), encoding="utf-8")
        names = [*(headset.name for headset in headsets), *strangers]
        draft = self.folder / "draft"
        draft.write_text(json.dumps({"error": error, "on": names}), encoding="utf-8")
        draft.replace(self.folder / "air.json")

    @property
    def log(self):
        path = self.folder / "log"
        return path.read_text(encoding="utf-8").splitlines() if path.exists() else []

    @property
    def connected(self):
        return [path.stem for path in self.folder.glob("*.connected")]


def assert_in_place(counts, is_filled, headset):
    """Each received sample is the one that the headset sent at that time."""
    first = np.flatnonzero((headset.counts == counts[0]).all(axis=1))[0]
    sent = headset.counts[first : first + len(counts)]
    np.testing.assert_array_equal(counts[~is_filled], sent[~is_filled])
