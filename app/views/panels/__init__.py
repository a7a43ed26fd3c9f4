"""The views of the signal and the gauge. Each has `refresh()`, called only while it shows."""
