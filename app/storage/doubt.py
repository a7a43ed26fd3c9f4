"""What a file leaves in doubt, as a value that each front end words in its own way.

A reader that cannot go on without an answer raises `InDoubt`. One that goes on by an assumption
puts the `Doubt` among the recording's warnings.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from ..errors import InputError

Option = Literal["serial", "feature_report", "channel_order", "rate_hz", "units"]
"""A field of `ReadOptions`."""

KEYWORDS: Mapping[Option, str] = {option: option for option in get_args(Option)}
"""The Python API's name for each option."""
FLAGS: Mapping[Option, str] = {
    "serial": "--serial",
    "feature_report": "--feature-report",
    "channel_order": "--channel-order",
    "rate_hz": "--rate",
    "units": "--units",
}
"""The terminal's name for each option."""


@dataclass(frozen=True)
class FirstRows:
    """The top of a file that does not name its sensors, from which a person can name them."""

    names: tuple[str, ...]
    """What the file calls each column, or "" where it does not."""
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Doubt:
    """Something that only the user can settle. As text it is its cause, without a remedy."""

    cause: str
    options: tuple[Option, ...]
    """The options that settle it."""
    remedy: str = "Give {} if that is wrong."
    """For someone who types the options. Each {} stands for the name of one, in their order."""
    units: tuple[str, ...] = ()
    """The units to choose from."""
    first_rows: FirstRows | None = None

    def __str__(self) -> str:
        return self.cause


Wording = Callable[[str | Doubt], str]
"""Turns a warning into text. `str` gives it without a remedy."""


class InDoubt(InputError):
    """A refusal that an answer would mend. Its message names the Python API's arguments."""

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt)
        self.doubt = doubt

    def __str__(self) -> str:
        return worded(self, KEYWORDS)


def cause_of(said: str | Doubt | Exception) -> str | Doubt:
    """The doubt in a warning or a refusal, or else its text."""
    if isinstance(said, InDoubt):
        return said.doubt
    return said if isinstance(said, Doubt) else str(said)


def worded(said: str | Doubt | Exception, names: Mapping[Option, str]) -> str:
    """A warning or a refusal with its remedy, in which the options have these names."""
    cause = cause_of(said)
    if isinstance(cause, str):
        return cause
    remedy = cause.remedy.format(*(names[option] for option in cause.options))
    return f"{cause}\n{remedy}" if isinstance(said, InDoubt) else f"{cause} {remedy}"


def with_flags(said: str | Doubt | Exception) -> str:
    """A warning or a refusal as the terminal words it."""
    return worded(said, FLAGS)
