"""Recordings with a row for each sample, such as CSV files.

`reader` takes a table through the other modules in this order:

1. `layout` reads the first lines, and finds the delimiter and the columns by one of the `dialects`.
2. `rows` parses the rest, a portion at a time.
3. `scan` notes each portion's damage, and passes it to `stamps` and `markers`.
"""
