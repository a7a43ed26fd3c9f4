"""Bluetooth LE: finding headsets, reading their notifications, and a headset as a source."""
