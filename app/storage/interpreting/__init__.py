"""What the numbers in a file mean: columns, units, timing and markers, for every format."""
