"""The files that lie beside a recording and belong to it, told by their names."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from ...formats import RECORDING_ENDINGS, ending_of
from ...interpreting.side_markers import STREAM_SUFFIX

EXPORT_ENDINGS = {
    "results": "-results.csv",
    "samples": "-samples.csv",
    "features": "-features.csv",
    "estimates": "-gauge.csv",
}

_NEVER_RECORDINGS = (".status.csv", ".markers.csv", ".trials.csv", "_intervalmarker.csv")
_MOTION = (".md.edf", ".md.bdf")
_SIDE_NAME = re.compile(
    r"(.+?)("
    r"\.(status|trials|markers)\.csv|\.details\.json"
    r"|-(results|samples|features|gauge)(-\d+)?\.csv(\.markers\.csv)?"
    r"|_intervalmarker\.csv|(\.?cortex\.marker)?\.json|\.md\.[eb]df|\.fdt|\.html"
    r")",
    re.IGNORECASE,
)


def has_side_name(path: Path) -> bool:
    """Whether the name ends like a side file's, so that a recording could take it for its own."""
    return path.name.lower().endswith(_NEVER_RECORDINGS)


def is_side_file(path: Path) -> bool:
    """An export or a motion file counts only while its recording lies beside it."""
    return has_side_name(path) or recording_of(path) != path


def with_side_files(files: Iterable[Path]) -> list[Path]:
    """A recording's files, and then the side files that they need. Exports are not among them."""
    files, sides = list(files), []
    for path in files:
        for other in sorted(path.parent.glob(f"{glob.escape(path.name.partition('.')[0])}*")):
            match = _SIDE_NAME.fullmatch(other.name)
            is_output = match and match[2].lower().startswith(("-", ".html"))
            if other not in files and not is_output and recording_of(other) == path:
                sides.append(other)
    return [*files, *sides]


def recording_of(path: Path) -> Path:
    """The recording that this file belongs to, or else the path itself."""
    if not (match := _SIDE_NAME.fullmatch(path.name)):
        return path
    for stem in (path.name.removesuffix(".markers.csv"), match[1]):
        named = path.with_name(stem) if stem.strip(".") else path
        if named != path and ending_of(named) and named.is_file():
            return recording_of(named)
    same_name = re.compile(f"{re.escape(match[1])}{STREAM_SUFFIX}*")
    found = [
        other
        for other in path.parent.glob(f"{glob.escape(match[1])}.*")
        if ending_of(other)
        and same_name.fullmatch(other.name[: -len(ending_of(other))])
        and not other.name.lower().endswith(_MOTION)
    ]
    return min(found, key=lambda each: RECORDING_ENDINGS.index(ending_of(each)), default=path)
