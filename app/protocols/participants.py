"""Who has taken part in a study, as its recordings tell, and whose turn it is next."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..storage.markers import STUDY_BEGUN
from ..storage.recordings import our_edf

LONGEST_CODE = 40
_LAST_NUMBER = re.compile(r"(.*?)([0-9]+)([^0-9]*)", re.DOTALL)
# A study's first marker. Looking only at a file's start keeps a large folder quick.
_FIRST_MARKER = STUDY_BEGUN.encode()
_START_BYTES = 128_000


@dataclass(frozen=True)
class Run:
    code: str
    path: Path


@dataclass(frozen=True)
class Proposal:
    code: str
    reason: str


def recorded_runs(folder: Path, title: str, *, simulated: bool) -> list[Run]:
    """Oldest first. Runs on the simulator and on a real head use up none of each other's codes."""
    runs = []
    with suppress(OSError, ValueError):
        for path in sorted(folder.glob("*.edf")):
            with suppress(InputError, OSError):
                if code := _participant_of(path, title, simulated):
                    runs.append(Run(code, path))
    return runs


def _participant_of(path: Path, title: str, simulated: bool) -> str:
    """Empty unless the file is a run of this study."""
    if not path.is_file():
        return ""
    edf = our_edf(path)
    if edf is None or edf.simulated != simulated or not edf.is_of_study(title):
        return ""
    with path.open("rb") as file:
        return edf.details.participant if _FIRST_MARKER in file.read(_START_BYTES) else ""


def same_code(one: str, other: str) -> bool:
    """Case and padding make no new participant: p7 is P07."""
    return _plain(one) == _plain(other)


def _plain(code: str) -> str:
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", code.strip().casefold())


def next_code(codes: Sequence[str]) -> str:
    """One past the highest in the series of the latest numbered code, or "" if there is none."""
    numbered = [match for code in codes if (match := _LAST_NUMBER.fullmatch(code))]
    if not numbered:
        return ""
    before, _, after = numbered[-1].groups()
    series = [m[2] for m in numbered if same_code(m[1], before) and same_code(m[3], after)]
    highest = max(series, key=int)
    return f"{before}{int(highest) + 1:0{len(highest)}}{after}"


def propose(runs: Sequence[Run], wearer: str) -> Proposal:
    """The wearer, if they have not taken part, or else the next code."""
    codes = [run.code for run in runs]
    following = next_code(codes)
    if wearer and not any(same_code(wearer, code) for code in codes):
        is_other = following and not same_code(following, wearer)
        hint = f" The next code is {following}." if is_other else ""
        return Proposal(wearer, f"{wearer} is the wearer.{hint}")
    return Proposal(following, f"{following} is the next code." if following else "")


def number_for(code: str, runs: Sequence[Run]) -> int:
    """The counterbalancing number: that in a code such as "P07", or else the person's turn."""
    if digits := re.findall(r"[0-9]{1,4}", code):
        return max(1, int(digits[-1]))
    people = list(dict.fromkeys(_plain(each) for each in (*(run.code for run in runs), code)))
    return people.index(_plain(code)) + 1
