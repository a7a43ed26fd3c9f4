"""What the numbers in a file mean: columns, units, timing and markers, for every format."""

from .columns import Columns, key

__all__ = ["Columns", "key"]
