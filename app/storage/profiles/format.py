"""A profile as JSON: numbers and text only, so it needs no pickle and no scikit-learn version."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ....dsp.alpha import ALPHA_RANGE_HZ, USUAL_ALPHA_HZ
from ....dsp.bands import CLASSIC_BANDS
from ....dsp.covariances import N_FEATURES
from ....dsp.windows import STEP, STEP_S, STEPS_PER_WINDOW, Array
from ....models.gauge import LEVELS, Gauge
from ....models.history import MOST_ENTRIES
from ....models.method import Parameters
from ....models.methods import METHODS, get_method
from ....models.profile import MOST_IGNORED_IN_PROFILE, Model, Profile, Verdict
from ....models.windows import Windows
from ....montage import CHANNELS

FORMAT = "mindgauge-profile"
VERSION = 2

_LONGEST_TEXT = 1000
_LARGEST_NUMBER = 1e30
_POWER_SHAPE = (len(CLASSIC_BANDS), len(CHANNELS))
_NEW_IN_VERSION_2 = {
    "work": "",
    "is_refresh": False,
    "starts_afresh": True,
    "blocks": None,
    "earlier": [],
}
_MAY_BE_MISSING: dict[str, object] = {"fingerprint": []}


class NewerProfileError(Exception):
    """The profile has a format or a method that this version does not know."""


def encode(profile: Profile) -> bytes:
    fields = {"format": FORMAT, "version": VERSION}
    return to_json(fields | _entry(profile) | {"earlier": list(map(_entry, profile.earlier))})


def _entry(profile: Profile) -> dict[str, object]:
    return {name: getattr(profile, name) for name in _FIELDS}


def to_json(fields: Mapping[str, object]) -> bytes:
    """One line for each field."""
    lines = (
        f"{json.dumps(name)}: {json.dumps(value, default=_plain, allow_nan=False)}"
        for name, value in fields.items()
    )
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def _plain(value: Any) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, Model):
        return {"parts": value.parameter_sets, "n_levels": value.n_levels, "shift": value.shift}
    return value.tolist()


def decode(content: bytes) -> Profile:
    """Raises ValueError, with the cause, for anything but a profile that works."""
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError):
        raise ValueError("it is not complete JSON") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError("it is some other JSON")
    if type(fields.get("version")) is not int:
        raise ValueError("it has no version")
    method = fields.get("method")
    if fields["version"] > VERSION:
        raise NewerProfileError(f"its format is version {fields['version']}")
    if isinstance(method, str) and method not in METHODS:
        raise NewerProfileError(f"its method is {method[:40]!r}")
    if fields["version"] == 1:
        fields = _NEW_IN_VERSION_2 | {"recorded": fields.get("created")} | fields
    earlier = fields.get("earlier")
    if not isinstance(earlier, list) or len(earlier) > MOST_ENTRIES:
        raise ValueError("its list of earlier calibrations is missing or wrong")
    profile = replace(_read_entry(fields), earlier=tuple(map(_read_entry, earlier)))
    _try_out(profile)
    return profile


def _read_entry(fields: Any) -> Profile:
    values = {}
    for name, read in _FIELDS.items():
        try:
            values[name] = read((_MAY_BE_MISSING | fields)[name])
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
            raise ValueError(f"its {name} is missing or wrong") from None
    return Profile(**values)


def read_parameters(fields: Any) -> Parameters:
    return {name: _array(value) for name, value in fields.items()}


def _try_out(profile: Profile) -> None:
    """Check the model by scoring some noise, since only its method knows which arrays it needs."""
    usable = np.ones((STEPS_PER_WINDOW + 1, len(CHANNELS)), dtype=bool)
    usable[-1, 0] = False
    noise = np.random.default_rng(0).normal(0, 10, (len(usable) * STEP, len(CHANNELS)))
    stream = get_method(profile.method).features(profile.alpha_hz or USUAL_ALPHA_HZ)
    t = np.cumsum(np.full(len(usable), STEP_S))
    power = np.zeros((len(usable), *_POWER_SHAPE))
    windows = Windows(t, stream.process(noise, usable), usable, power)[-2:]
    try:
        with np.errstate(all="raise", under="ignore"), closing(Gauge(profile)) as gauge:
            readings = gauge.read(windows)
        _require(len(readings) == len(windows))
        figures = [figure for each in readings for figure in (each.workload, each.stress)]
        _require(all(0 <= figure <= 100 for figure in figures if figure is not None))
    except Exception:
        raise ValueError(f"its model does not suit the method {profile.method}") from None


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _array(value: Any, shape: tuple[int, ...] | None = None) -> Array:
    array = np.array(value, dtype=float)
    _require((np.abs(array) < _LARGEST_NUMBER).all() and shape in (None, array.shape))
    return array


def _number(value: Any, low: float = 0.0, high: float = 1.0) -> float:
    _require(type(value) in (int, float) and low <= value <= high)
    return float(value)


def _flag(value: Any) -> bool:
    _require(isinstance(value, bool))
    return bool(value)


def _text(value: Any) -> str:
    _require(isinstance(value, str))
    return "".join(letter if letter.isprintable() else " " for letter in value[:_LONGEST_TEXT])


def _texts(value: Any) -> tuple[str, ...]:
    _require(isinstance(value, list))
    return tuple(map(_text, value[:100]))


def _method(value: Any) -> str:
    _require(value in METHODS)
    return str(value)


def _sensors(value: Any) -> tuple[str, ...]:
    _require(set(value) <= set(CHANNELS) and len(value) <= MOST_IGNORED_IN_PROFILE)
    return tuple(value)


def _time(value: Any) -> datetime:
    time = datetime.fromisoformat(value)
    _require(time.tzinfo and 2000 <= time.year < 3000)
    return time


def _model(value: Any) -> Model:
    n_levels, sets = value["n_levels"], value["parts"]
    _require(type(n_levels) is int and n_levels in LEVELS and 0 < len(sets) < n_levels)
    return Model(tuple(map(read_parameters, sets)), n_levels, _number(value["shift"], -100, 100))


def _blocks(value: Any) -> Parameters:
    n = len(value["labels"])
    shapes = {
        "means": (n, N_FEATURES),
        "labels": (n,),
        "weights": (n,),
        "sensors": (len(CHANNELS),),
        "reference": (N_FEATURES,),
    }
    blocks = {name: _array(value[name], shape) for name, shape in shapes.items()}
    _require(set(blocks["labels"]) == {0, 1} and (blocks["weights"] > 0).all())
    return blocks


def _fingerprint(value: Any) -> frozenset[int]:
    _require(isinstance(value, list) and all(type(number) is int for number in value))
    return frozenset(value)


def _optional(read: Callable[[Any], object]) -> Callable[[Any], object]:
    return lambda value: None if value is None else read(value)


_FIELDS: dict[str, Callable[[Any], Any]] = {
    "wearer": _text,
    "method": _method,
    "created": _time,
    "held_out_accuracy": _optional(_number),
    "verdict": Verdict,
    "stress_accuracy": _optional(_number),
    "alpha_hz": _optional(lambda hz: _number(hz, ALPHA_RANGE_HZ[0] - 1, ALPHA_RANGE_HZ[1] + 1)),
    "simulated": _flag,
    "ignored_sensors": _sensors,
    "tasks": _texts,
    "notes": _texts,
    "warning": _text,
    "sensor_importance": lambda value: tuple(map(_number, _array(value, (14,)).tolist())),
    "work": _text,
    "recorded": _optional(_time),
    "is_refresh": _flag,
    "starts_afresh": _flag,
    "workload": _model,
    "stress": _optional(_model),
    "blocks": _optional(_blocks),
    "fingerprint": _fingerprint,
}
