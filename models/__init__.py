"""Workload and stress models, their calibration and their scoring."""
