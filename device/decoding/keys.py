"""The AES keys, one for each kind of headset, and what they are made from."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
from Crypto.Cipher import AES
from numpy.typing import NDArray

from ..feature_report import HeadsetFacts, read_feature_report
from .layouts import EPOC_X, FOURTEEN_BIT, REPORT_BYTES, SIXTEEN_BIT, Layout

SERIAL_LETTERS = "dcba"
"""What a recipe calls the serial's last four characters."""
SHORT_MOTION_BYTES = 20
"""Over Bluetooth, an EPOC X sends only this much of a motion report. Zeros make up the rest."""
_USUAL_NEWER_FIRMWARE = 0x740


@dataclass(frozen=True)
class Clues:
    """What a dongle, or a headset on Bluetooth, tells of itself. Any of it may be missing."""

    serial: str = ""
    feature_report: bytes = b""
    bluetooth: HeadsetFacts | None = None

    @property
    def headset(self) -> HeadsetFacts | None:
        return self.bluetooth or read_feature_report(self.feature_report)

    @property
    def letters(self) -> dict[str, int] | None:
        """The bytes that a recipe's letters stand for."""
        if self.bluetooth:
            return dict(zip("abcd", self.bluetooth.headset_id, strict=True))
        if not self.serial.isascii() or len(self.serial) < len(SERIAL_LETTERS):
            return None
        tail = self.serial[-len(SERIAL_LETTERS) :].encode("ascii")
        return dict(zip(SERIAL_LETTERS, tail, strict=True))

    def with_answer(self, answer: bytes | None) -> "Clues":
        """With the dongle's latest feature report, unless that says less than the one known."""
        if not answer or answer == self.feature_report:
            return self
        if self.headset and not read_feature_report(answer):
            return self
        return replace(self, feature_report=answer)


@dataclass(frozen=True)
class Key:
    model: str
    layout: Layout
    recipe: str | None
    """The key's 16 bytes, each a number or one of SERIAL_LETTERS. None if the headset's id and
    firmware give the key instead."""
    mask: int = 0
    """XORed with each byte after encryption."""
    firmware: int | None = None
    """To use in place of the one that the headset states."""

    def secret(self, clues: Clues) -> bytes | None:
        """None if the clues do not give this key."""
        headset, letters = clues.headset, clues.letters
        if self.recipe is None:
            if headset is None:
                return None
            return _newer_key(headset.headset_id, self.firmware or headset.firmware)
        if letters is None:
            return None
        return bytes(letters[word] if word.isalpha() else int(word) for word in self.recipe.split())


KEYS = {
    "epoc": Key("EPOC", FOURTEEN_BIT, "a 0 b 84 c 16 d 66 a 0 b 72 c 0 d 80"),
    "epoc-second": Key("EPOC", FOURTEEN_BIT, "a 0 b 72 a 0 b 84 c 16 d 66 c 0 d 80"),
    "epoc-plus-14": Key("EPOC+", FOURTEEN_BIT, "a 0 b 21 c 0 d 12 c 0 b 68 a 0 b 88"),
    "epoc-plus": Key("EPOC+", SIXTEEN_BIT, "a b b c c c b d a d b b d d b a"),
    "epoc-plus-premium": Key("EPOC+", SIXTEEN_BIT, "b a b a c d c d d c d c a b a b"),
    "epoc-x-older": Key("EPOC X", EPOC_X, "a b d d b a b d a d c b a b b c", mask=0x55),
    "epoc-x": Key("EPOC X", EPOC_X, recipe=None, mask=0x14),
}
SHARED_WITH_FLEX = KEYS["epoc-plus-14"]
"""A Flex has this key too, and so may an Insight."""


def keys_to_try(clues: Clues) -> list[Key]:
    """Over Bluetooth, the firmware in an EPOC X's key is not always the one that it states."""
    keys = list(KEYS.values())
    if clues.bluetooth:
        others = (clues.bluetooth.software, _USUAL_NEWER_FIRMWARE)
        keys += [replace(KEYS["epoc-x"], firmware=other) for other in others if other]
    return [key for key in keys if key.secret(clues)]


def _newer_key(headset_id: bytes, firmware: int) -> bytes:
    digits = headset_id.hex().upper()
    text = f"Vohcha7e{digits[:4]}Ut3phaej{digits[4:]}{firmware:04X}"
    return hashlib.sha256(text.encode("ascii")).digest()


class Cipher:
    def __init__(self, key: Key, clues: Clues) -> None:
        secret = key.secret(clues)
        assert secret is not None
        self._aes = AES.new(secret, AES.MODE_ECB)
        self._masking = bytes(byte ^ key.mask for byte in range(256)) if key.mask else None
        self._has_plain_motion = clues.bluetooth is not None and key == KEYS["epoc-x-older"]

    def decrypt(self, reports: bytes) -> NDArray[np.uint8]:
        """Whole reports, end to end, as (n, 32) plain bytes."""
        plain = _rows(self._aes.decrypt(self._masked(reports)))
        if self._has_plain_motion:
            sent = _rows(reports)
            return np.where(sent[:, SHORT_MOTION_BYTES:].any(axis=1, keepdims=True), plain, sent)
        return plain

    def encrypt(self, plain: NDArray[np.uint8]) -> bytes:
        return self._masked(self._aes.encrypt(plain.tobytes()))

    def _masked(self, reports: bytes) -> bytes:
        return reports.translate(self._masking) if self._masking else reports


def _rows(reports: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(reports, np.uint8).reshape(-1, REPORT_BYTES)
