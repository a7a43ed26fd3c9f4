"""Recordings with a row for each sample, such as CSV files."""
