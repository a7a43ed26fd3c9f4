"""Times as the window, the terminal and the reports write them."""

from datetime import datetime, timedelta


def clock_text(seconds: float, decimals: int = 0, *, always_hours: bool = False) -> str:
    """12:40, or 1:02:03 from an hour on.

    With no decimals it counts whole seconds, as a running clock does. With decimals it rounds.
    """
    seconds = max(0.0, seconds)
    per_second = 10**decimals
    steps = round(seconds * per_second) if decimals else int(seconds)
    whole_s, fraction = divmod(steps, per_second)
    minutes, second = divmod(whole_s, 60)
    hours, minute = divmod(minutes, 60)
    text = f"{hours}:{minute:02}:{second:02}" if hours or always_hours else f"{minute}:{second:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def moment_text(t_s: float, zero: datetime | None, *, seconds: bool = True) -> str:
    """The time of day, such as 09:26:12, given that at 0 s. Without it, the time from the start."""
    if zero is None:
        return clock_text(t_s)
    moment = (zero + timedelta(seconds=t_s)).astimezone()
    return f"{moment:%H:%M:%S}" if seconds else f"{moment:%H:%M}"


def date_text(moment: datetime) -> str:
    """2026-03-01 14:05, in the time zone that the moment has."""
    return f"{moment:%Y-%m-%d %H:%M}"
