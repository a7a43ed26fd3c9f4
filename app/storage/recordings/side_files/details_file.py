"""The details file beside a recording, which holds the corrections made to what it is about."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from ....errors import InputError
from ...disk.tables import check_version, read_text
from ...recording import OUTCOMES, Correction

FORMAT_VERSION = 1


@dataclass(frozen=True)
class DetailsFile:
    """What a details file holds."""

    corrections: tuple[Correction, ...] = ()
    """Oldest first. Each is whole, so the last one counts, and the others are kept for undoing."""
    edf_key: str = ""

    def encode(self) -> bytes:
        corrections = [
            {name: text for name, text in asdict(each).items() if text is not None}
            for each in self.corrections
        ]
        content = {"version": FORMAT_VERSION, "edf_key": self.edf_key, "corrections": corrections}
        return json.dumps(content, indent=2, ensure_ascii=False).encode(errors="replace") + b"\n"


def details_file_path(recording_path: Path) -> Path:
    return recording_path.with_name(f"{recording_path.name}.details.json")


def read_details_file(path: Path) -> DetailsFile:
    """A damaged one raises InputError, since without it the recording would be misfiled."""
    try:
        content = json.loads(read_text(path))
        check_version(path, str(content["version"]), FORMAT_VERSION)
        corrections = tuple(Correction(**each) for each in content["corrections"])
        texts = [text for each in corrections for text in vars(each).values() if text is not None]
        if not all(isinstance(text, str) for text in texts):
            raise ValueError("a value is not in quotes")
        if not all(each.outcome in (None, "", *OUTCOMES) for each in corrections):
            raise ValueError(f"an outcome is none of {', '.join(OUTCOMES)}")
        return DetailsFile(corrections, str(content.get("edf_key", "")))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path.name} is damaged: {error}.\n"
            "Mend it, or delete it to go back to the details that were recorded."
        ) from None
