"""What a script hands to the player, and what it gets back.

A script is a generator. It yields a Step, and is resumed with the Outcome once that step is over.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

CROSS = "+"


@dataclass(frozen=True)
class Slider:
    lowest: int
    highest: int
    step: int
    anchors: tuple[tuple[int, str], ...]
    """Values with their words. With none, the screen shows a field for a number."""
    value: int | None = None


@dataclass(frozen=True)
class Scene:
    """All that is on the participant's screen."""

    stimulus: str = ""
    title: str = ""
    text: str = ""
    example: tuple[tuple[str, str], ...] = ()
    """Stimuli in a row, each with the right key under it."""
    slider: Slider | None = None
    keys: tuple[tuple[str, str], ...] = ()
    """The keys to show, each with what it does."""
    heading: str = ""
    """A quiet line at the top."""
    score: str = ""
    countdown: bool = False
    """Show the step's time running out."""
    chime: bool = False
    away: bool = False
    """The task runs in another program, so the participant's window must get out of its way."""


@dataclass(frozen=True)
class Step:
    scene: Scene
    seconds: float | None = None
    """None waits for a key."""
    keys: Mapping[str, str] = field(default_factory=dict)
    """The keys taken, each with the marker that it sets, or "". Only the first press counts."""
    ends_on_key: bool = True
    marker: str = ""
    """Set when the scene is painted."""


@dataclass(frozen=True)
class Outcome:
    """Times are on the engine's clock."""

    painted_at: float
    late_s: float
    seconds: float
    """How much of the schedule the step used."""
    key: str = ""
    key_at: float = 0.0
    paused: bool = False


_Result = TypeVar("_Result")
Script = Generator[Step, Outcome, _Result]


def choose(title: str, text: str, *keys: tuple[str, str]) -> Script[str]:
    """Ask a question and wait for one of the keys."""
    scene = Scene(title=title, text=text, keys=keys)
    outcome = yield Step(scene, keys={key: "" for key, _ in keys})
    return outcome.key
