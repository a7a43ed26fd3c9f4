"""Plain rows of equal width, which pandas reads several times faster than numpy does."""

import csv
import io

import numpy as np
from numpy.typing import NDArray


class Grid:
    """Raises ValueError if the rows are quoted, or differ in width."""

    def __init__(self, text: str, delimiter: str) -> None:
        import pandas

        if '"' in text or "\0" in text:
            raise ValueError("not plain rows")
        content = (text if delimiter == "," else text.replace(",", ".")).encode(errors="replace")
        self._frame = pandas.read_csv(
            io.BytesIO(content),
            sep=delimiter,
            header=None,
            quoting=csv.QUOTE_NONE,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
        self.n_rows: int = self._frame.shape[0]
        self.width: int = self._frame.shape[1]
        self._is_numeric = [kind.kind in "fi" for kind in self._frame.dtypes]
        # pandas refuses a row that is wider than the first, so this finds any that is narrower.
        n_delimiters = np.count_nonzero(np.frombuffer(content, np.uint8) == ord(delimiter))
        if n_delimiters != self.n_rows * (self.width - 1):
            raise ValueError("rows of unequal width")

    def begins_with_numbers(self) -> bool:
        return self._is_numeric[0] and not self._frame[0].hasnans

    def numbers(self, columns: list[int]) -> NDArray[np.float64]:
        """NaN for an empty cell. Raises ValueError if any other is not a number."""
        if max(columns) >= self.width or not all(self._is_numeric[n] for n in columns):
            raise ValueError("not columns of numbers")
        values = np.empty((self.n_rows, len(columns)), order="F")
        for place, column in enumerate(columns):
            values[:, place] = self._frame[column].to_numpy()
        return values
