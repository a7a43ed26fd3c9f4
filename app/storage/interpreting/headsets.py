"""Tells a recording of another headset by its sensors, so that the refusal can name it."""

import re
from collections.abc import Iterable

from ....montage import CHANNELS
from ...errors import InputError

_SITE = re.compile(r"(FP|AF|F|FC|FT|C|T|CP|TP|P|PO|O|I)(Z|[1-9]|10)")
_INSIGHT = {"AF3", "T7", "PZ", "T8", "AF4"}
_MN8 = {"T7", "T8"}
_FEW_SITES = 3
INSIGHT = "an Emotiv Insight, which has 5 sensors"


def is_site(key: str) -> bool:
    """Whether this names a place on the scalp."""
    return bool(_SITE.fullmatch(key))


def other_headset(keys: Iterable[str]) -> str | None:
    """What recorded these channels, if it was plainly no EPOC."""
    sites = set(filter(is_site, keys))
    missing = [sensor for sensor in CHANNELS if sensor not in sites]
    if sites == _INSIGHT:
        return INSIGHT
    if sites == _MN8:
        return "a headset with 2 sensors, such as an Emotiv MN8"
    if missing and len(sites.difference(CHANNELS)) >= _FEW_SITES:
        return (
            f"an Emotiv Flex or another EEG system: its {len(sites)} sensors lack "
            f"{', '.join(missing)}"
        )
    return None


def not_an_epoc(file_name: str, headset: str) -> InputError:
    return InputError(
        f"{file_name} is from {headset}.\n"
        "Mindgauge needs all 14 sensors of an EPOC, EPOC+ or EPOC X, and cannot use this recording."
    )
