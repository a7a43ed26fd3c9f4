"""Text and tables as people save them: any usual encoding, delimiter and decimal mark."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import mode

from ...errors import InputError

MAX_TEXT_BYTES = 256 * 2**20
WHITESPACE = " "
"""The delimiter that stands for any run of blanks."""

_SNIFFED_BYTES = 2**16
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def sniff_encoding(start: bytes) -> str:
    """The encoding of text that begins with these bytes. Its byte-order mark is left in."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    # The text counts as UTF-8 unless it has more broken characters than sound non-ASCII ones.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(start)
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "cp1252" if broken > sound else "utf-8"


def open_text(path: Path) -> io.TextIOWrapper:
    """Open a file of any size for reading by line, just past its byte-order mark."""
    with path.open("rb") as file:
        encoding = sniff_encoding(file.read(_SNIFFED_BYTES))
    text = io.TextIOWrapper(path.open("rb"), encoding, errors="replace")
    if text.read(1) != "\ufeff":
        text.seek(0)
    return text


def read_text(path: Path) -> str:
    """A whole file, with "\\n" for line ends."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{path.name} is over {MAX_TEXT_BYTES >> 20} MB. Is it the right file?")
    content = path.read_bytes()
    with io.TextIOWrapper(io.BytesIO(content), sniff_encoding(content), "replace") as text:
        return text.read().removeprefix("\ufeff")


def read_rows(path: Path) -> list[list[str]]:
    """A small table's rows, title rows included, as trimmed cells. Blank rows are left out."""
    lines = io.StringIO(read_text(path)).readlines()
    if lines and lines[0].lower().startswith("sep="):  # Excel's hint
        del lines[0]
    delimiter = sniff_delimiter(lines[:200]) or ","
    width = mode([line.count(delimiter) for line in lines[:200] if delimiter in line] or [0])
    try:
        rows = split_rows(without_stray_quotes(lines, delimiter, width), delimiter)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table ({error}). Save it as CSV.") from error
    return [row for row in rows if any(row)]


def sniff_delimiter(lines: Sequence[str]) -> str | None:
    """The first of tab, semicolon, bar and comma that most lines hold outside quotes.

    The comma comes last, because beside any of the others it is a decimal mark.
    """
    unquoted = re.sub(r'"[^"]*"', "", "".join(lines)).split("\n")
    filled = [line.strip(" ") for line in unquoted if line.strip()]
    for delimiter in "\t;|,":
        if sum(delimiter in line for line in filled) > 0.6 * len(filled):
            return delimiter
    return None


def without_stray_quotes(lines: Iterable[str], delimiter: str, width: int) -> Iterator[str]:
    """Each row's text, which is several lines if a quoted cell holds a line break.

    A quote that is never closed would swallow every later row. So it is dropped if a whole row
    follows, which is a line with `width` delimiters and no quote left over.
    """
    held = ""
    for line in lines:
        if held and _is_whole_row(line, delimiter, width):
            yield _without_open_quote(held, delimiter)
            held = ""
        is_open = bool(_open_quote(held + line, delimiter) if '"' in line else held)
        held += line
        if not is_open:
            yield held
            held = ""
    if held:
        yield _without_open_quote(held, delimiter)


def _is_whole_row(line: str, delimiter: str, width: int) -> bool:
    pieces = line.split('"')
    return len(pieces) % 2 == 1 and "".join(pieces[::2]).count(delimiter) == width > 0


def _open_quote(text: str, delimiter: str) -> re.Match[str] | None:
    """A quote opens a cell only at its start, and two in a row stand for one."""
    quoted = re.finditer(rf'(?:^|{re.escape(delimiter)}) *(")(?:[^"]|"")*+(")?', text)
    return next((cell for cell in quoted if not cell[2]), None)


def _without_open_quote(text: str, delimiter: str) -> str:
    cell = _open_quote(text, delimiter)
    return text[: cell.start(1)] + text[cell.end(1) :] if cell else text


def split_rows(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    if delimiter == WHITESPACE:
        return [[cell.strip('"') for cell in line.split()] for line in lines]
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def number(cell: str) -> float:
    """A cell's value, with a decimal point or comma. NaN if it holds no number."""
    if not cell:
        return math.nan
    try:
        return float(cell)
    except ValueError:
        pass
    cell = unicodedata.normalize("NFKC", cell)
    # Where both marks occur, the last is the decimal one and the other groups thousands.
    grouping = "." if cell.rfind(",") > cell.rfind(".") else ","
    plain = "".join(cell.split()).replace(grouping, "").replace("'", "").replace("−", "-")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        return math.nan


def safe_cell(text: str) -> str:
    """Users' text, with an apostrophe before whatever a spreadsheet would run as a formula."""
    is_formula = text.startswith(_FORMULA_STARTS) and not re.fullmatch(r"[+-][\d.]+", text)
    return f"'{text}" if is_formula else text


def plain_cell(cell: str) -> str:
    """The text that safe_cell was given."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def csv_text(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def check_version(path: Path, found: str, known: int) -> None:
    """Refuse a file of ours whose format is newer than the one we know."""
    if number(found) > known:
        raise InputError(
            f"{path.name} was written by a newer Mindgauge (format {found}). Update Mindgauge."
        )
