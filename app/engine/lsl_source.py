"""Opens an LSL stream as a source, with its labels read as a file's are."""

from functools import partial

from ...device.lsl.network import load_pylsl
from ...device.lsl.source import LslSource
from ...device.lsl.streams import LslStream
from ...montage import CHANNELS
from ..errors import InputError
from ..storage.interpreting import Columns, key

_IN_STANDARD_ORDER = "epoc x"
"""emotiv-lsl's outlet, whose order is known without labels."""


def open_lsl(name: str, channel_order: str | None = None) -> LslSource:
    """With no name, it takes the one stream that is an EPOC's."""
    load_pylsl()
    return LslSource(name.strip(), partial(name_channels, order=channel_order))


def name_channels(stream: LslStream, order: str | None = None) -> tuple[str, ...]:
    if stream.name.casefold() == _IN_STANDARD_ORDER and len(stream.labels) == len(CHANNELS):
        order = order or "standard"
    try:
        return Columns.named(stream.labels, stream.name, order if stream.is_eeg else None).keys
    except InputError:
        return tuple(map(key, stream.labels))
