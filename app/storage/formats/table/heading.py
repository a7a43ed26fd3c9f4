"""Reads column names from the lines above a table's samples, and explains a lack of samples."""

import csv
import re

from .....montage import CHANNELS
from ....errors import InputError
from ...disk.tables import split_rows
from ...interpreting.columns import count_sensors, key
from ...interpreting.headsets import INSIGHT, not_an_epoc, other_headset

_LABELS = re.compile(r"labels:([^,;\t|\"\n]*)")
_ATTRIBUTE = re.compile(
    r"""^[ \t]*@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))\s*(\{?)""", re.I | re.M
)
_OTHER_TEXTS = {
    r"latency.*marker_value|\"Markers\"|onset_s.*duration_s": (
        "holds only markers, and no EEG. Open the recording that it belongs to"
    ),
    r"\ABrain ?Vision ": "belongs to a BrainVision recording. Export that as EDF",
}


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells. Split alone, so that a stray quote cannot swallow the lines after it."""
    try:
        return next(iter(split_rows([line], delimiter)), [])
    except csv.Error:
        return []


def named_row(above: list[str], delimiter: str) -> list[str]:
    """The row of column names: the one with most sensors, or else the last that is wide enough."""
    rows = [split_line(line.lstrip("#% "), delimiter) for line in above if "labels:" not in line]
    wide = [row for row in rows if sum(map(bool, row)) >= len(CHANNELS) or count_sensors(row) > 1]
    return max(reversed(wide), key=count_sensors, default=[])


def names_above(above: list[str], delimiter: str) -> list[str]:
    labels = _LABELS.search("".join(above))
    listed = labels[1].split() if labels else []
    return named_row(above, delimiter) or listed


def arff_names(title: str) -> list[str]:
    """Weka's format names each column on a line. A last one with listed values is the class."""
    found = _ATTRIBUTE.findall(title)
    names = [single or double or bare for single, double, bare, _ in found]
    if found and found[-1][-1] == "{":
        names[-1] = "class"
    return names


def no_samples(file_name: str, text: str, names: list[str]) -> InputError:
    for sign, what in _OTHER_TEXTS.items():
        if re.search(sign, text):
            return InputError(f"{file_name} {what}.")
    if "headset type:INSIGHT" in text:
        return not_an_epoc(file_name, INSIGHT)
    if headset := other_headset(map(key, names)):
        return not_an_epoc(file_name, headset)
    n_sensors = count_sensors(names)
    if 0 < n_sensors < 13:
        return InputError(f"{file_name} has {n_sensors} of the EPOC's channels. All 14 are needed.")
    return InputError(
        f"{file_name} holds no EEG: no row has numbers for 14 channels. "
        "Give an EDF, or a table with a row for each sample."
    )
