"""The report's figures, as data URLs. They hold none of the users' text, which the page sets."""

import base64
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator

from ....dsp.windows import Array
from ....montage import POSITIONS
from ...storage.datasets import MODERATE
from ...storage.markers import BlockLabel
from ..results import FREQS_HZ
from .study import mean, standard_error

LEVEL_COLOURS = {"low": "#0b69b0", MODERATE: "#8a6500", "high": "#b95000", "rest": "#08785f"}
"""As in the window's light theme."""

_OTHER_COLOUR = "#444c57"
_DASHES = ((), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2), (2, 4))
_INK, _FAINT = "#566376", "#e3e8ef"
_RIM = 1.12
_SENSORS = np.array(list(POSITIONS.values()))


@dataclass(frozen=True)
class Pen:
    """How a condition is drawn. Its level gives the colour, and dashes tell its like apart."""

    colour: str
    dashes: tuple[float, ...]


def pens_for(conditions: Sequence[BlockLabel]) -> dict[BlockLabel, Pen]:
    pens, counts = {}, Counter[str]()
    for label in conditions:
        colour = LEVEL_COLOURS.get(label.level, _OTHER_COLOUR)
        pens[label] = Pen(colour, _DASHES[counts[colour] % len(_DASHES)])
        counts[colour] += 1
    return pens


def spectra(db: Array, pens: Sequence[Pen], limits_db: tuple[float, float]) -> str:
    """(people, conditions, f): each condition's mean, within its standard error."""
    axes = _axes(5.4, 2.7)
    freqs_hz, middles, errors = FREQS_HZ[1:], mean(db)[:, 1:], standard_error(db)[:, 1:]
    for pen, middle, error in zip(pens, middles, errors, strict=True):
        axes.fill_between(freqs_hz, middle - error, middle + error, fc=pen.colour, alpha=0.1)
        axes.plot(freqs_hz, middle, ls=(0, pen.dashes), color=pen.colour, lw=1.4)
    axes.set(xlim=(1, FREQS_HZ[-1]), ylim=limits_db, xticks=[4, 8, 12, 25, 40])
    axes.set_xlabel("Hz", color=_INK, size=8)
    axes.set_ylabel("dB re 1 µV²/Hz", color=_INK, size=8)
    return _svg(axes)


def by_person(values: Array, pens: Sequence[Pen], unit: str) -> str:
    """(people, conditions): a thin line for each person, and the mean with its standard error."""
    axes = _axes(3.0, 2.3)
    places = np.arange(values.shape[1])
    axes.plot(places, values.T, ".-", color=_INK, alpha=0.28, lw=0.7, ms=3)
    for n, (middle, error) in enumerate(zip(mean(values), standard_error(values), strict=True)):
        axes.errorbar(
            n, middle, np.nan_to_num(error), fmt="o", color=pens[n].colour, ms=7, mec="white", lw=2
        )
    axes.set_xticks(places, [str(n + 1) for n in places])
    axes.set_xlim(-0.5, len(places) - 0.5)
    if unit in ("0–100", "%"):
        axes.set_ylim(-4, 104)
    axes.grid(False, axis="x")
    axes.set_xlabel("Condition", color=_INK, size=8)
    axes.set_ylabel(unit, color=_INK, size=8)
    return _svg(axes)


def scalp_maps(values: Array, limits: Sequence[tuple[float, float]], colours: str) -> str:
    """(bands, 14): a row of heads seen from above, with the nose up."""
    figure = Figure((2.0 * len(values), 1.6), dpi=130)
    steps = np.linspace(-_RIM, _RIM, 40)
    grid = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    for band, (row, limit) in enumerate(zip(values, limits, strict=True)):
        axes = figure.add_axes((band / len(values), 0, 1 / len(values), 1), aspect="equal")
        head = axes.add_patch(Circle((0, 0), _RIM, fill=False, ec=_INK, lw=1))
        known = np.isfinite(row)
        if known.sum() >= 3:
            field = RBFInterpolator(_SENSORS[known], row[known], kernel="linear")(grid)
            axes.imshow(
                field.reshape(len(steps), -1),
                colours,
                Normalize(*limit),
                interpolation="bilinear",
                origin="lower",
                extent=(-_RIM, _RIM, -_RIM, _RIM),
            ).set_clip_path(head)
        axes.plot([-0.15, 0, 0.15], [_RIM - 0.01, _RIM + 0.15, _RIM - 0.01], color=_INK, lw=1)
        axes.plot(*_SENSORS[known].T, "o", ms=3, mfc="#17202c", mec="white", mew=0.5)
        axes.plot(*_SENSORS[~known].T, "x", ms=3.5, color="#17202c", mew=0.8)
        axes.set(xlim=(-1.3, 1.3), ylim=(-1.2, 1.35))
        axes.set_axis_off()
    return _address(figure, "png", "image/png")


def gradient(colours: str) -> str:
    """A colour map's stops, for a CSS gradient."""
    stops = matplotlib.colormaps[colours](np.linspace(0, 1, 9))
    return ", ".join(map(matplotlib.colors.to_hex, stops))


def _axes(width: float, height: float) -> Axes:
    axes = Figure((width, height)).add_axes(
        (0.55 / width, 0.4 / height, 1 - 0.6 / width, 1 - 0.46 / height), axisbelow=True
    )
    axes.spines[:].set_visible(False)
    axes.grid(color=_FAINT, lw=0.8)
    axes.tick_params(length=0, colors=_INK, labelsize=8)
    return axes


def _svg(axes: Axes) -> str:
    assert isinstance(axes.figure, Figure)
    return _address(axes.figure, "svg", "image/svg+xml")


def _address(figure: Figure, kind: str, media_type: str) -> str:
    content = io.BytesIO()
    figure.savefig(content, format=kind, transparent=True)
    return f"data:{media_type};base64,{base64.b64encode(content.getvalue()).decode()}"
