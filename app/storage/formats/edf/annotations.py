"""EDF+ annotations, and the escape that lets a marker hold any text."""

import re
from collections.abc import Iterator

from ...markers.marker import Marker
from ...recording import GAP, PADDING

_ANNOTATION = re.compile(rb"([+-]\d{1,12}\.?\d*)(?:\x15(\d{1,12}\.?\d*))?\x14([^\0]*)")
_ESCAPE = "\N{SYMBOL FOR ESCAPE}"
# The first three end an annotation, and MNE drops one that holds a line break. Each is stored as
# its picture from Unicode's Control Pictures.
_PICTURES = {control: chr(0x2400 + ord(control)) for control in "\0\x14\x15\n\r"}
# EDF+ forbids every other control but the tab. Each is stored as its code in hex, since older
# recordings use the other pictures as plain text.
_CODES = {chr(code): f"{_ESCAPE}{code:02x}" for code in range(32) if chr(code) != "\t"}
_ESCAPED = _CODES | _PICTURES | {sign: _ESCAPE + sign for sign in (*_PICTURES.values(), _ESCAPE)}
_UNESCAPED = {stored: text for text, stored in _ESCAPED.items()}
_STORED = re.compile("|".join(_UNESCAPED))


def escape(text: str) -> str:
    """A marker's text as stored. A text equal to GAP or PADDING gets a prefix to tell it apart."""
    return _ESCAPE + text if text in (GAP, PADDING) else text.translate(str.maketrans(_ESCAPED))


def unescape(stored: str) -> str:
    if stored in (_ESCAPE + GAP, _ESCAPE + PADDING):
        return stored[1:]
    return _STORED.sub(lambda match: _UNESCAPED[match[0]], stored)


def encode_annotation(marker: Marker) -> bytes:
    duration = f"\x15{_seconds(marker.duration_s)}" if marker.duration_s else ""
    onset = ("-" if marker.onset_s < 0 else "+") + _seconds(abs(marker.onset_s))
    return f"{onset}{duration}\x14{marker.text}\x14\0".encode()


def encode_growing(marker: Marker) -> bytes:
    """An annotation that keeps its size whatever its duration, so it can be updated in place."""
    onset = _seconds(marker.onset_s)
    return f"+{onset}\x15{marker.duration_s:015.8f}\x14{marker.text}\x14\0".encode()


def encode_record_time(record: int) -> bytes:
    """The empty annotation with which every record states its onset."""
    return b"+%d\x14\x14\0" % record


def decode_annotations(content: bytes) -> Iterator[Marker]:
    """Every annotation. A record's first has no text, and states the record's onset."""
    for onset, duration, texts in _ANNOTATION.findall(content):
        for text in texts.split(b"\x14")[:-1]:
            try:
                decoded = text.decode()
            except UnicodeDecodeError:  # older tools wrote their own code page
                decoded = text.decode("cp1252", "replace")
            yield Marker(float(onset), decoded, float(duration or 0))


def _seconds(value: float) -> str:
    # Eight decimals are exact for any sample at 256 Hz.
    return f"{value:.8f}".rstrip("0").rstrip(".")
