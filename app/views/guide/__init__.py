"""The calibration guide and the list of wearers."""
