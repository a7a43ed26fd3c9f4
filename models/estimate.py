"""One reading of the gauge."""

from dataclasses import dataclass

from ..dsp.quality import OK


@dataclass(frozen=True)
class Estimate:
    """What the gauge shows for one window, whether live, read afresh or read from a file."""

    t: float
    """Seconds from the stream's first sample to the window's end."""
    workload: float | None
    """0 to 100, with 50 the boundary between low and high. None when withheld."""
    level: str | None
    """low or high, and moderate too from a three-level model."""
    stress: float | None = None
    state: str = OK
    """OK, or the cause for which the reading is withheld."""
    degraded: bool = False
    """The reading stands, but on a poorer signal than the model expects."""
    cause: str = ""
    """Why the quality judge withheld or degraded it."""
    message: str = ""
    """The same in plain words."""
    remedy: str = ""
    bad_sensors: tuple[str, ...] = ()
    calibrated: bool = False
    contact_disputed: bool = False
    """Withheld for the contact levels, though the signal has been looking like good EEG."""
    checked: bool = False
    """The profile was calibrated or refreshed in this sitting."""
    zone: str = ""
    """What a person is told in place of `level`: a range of the scale, such as "in between"."""
    stress_zone: str = ""

    @property
    def explanation(self) -> str:
        """The message and the remedy, as sentences."""
        return " ".join(f"{text.rstrip('.')}." for text in (self.message, self.remedy) if text)
