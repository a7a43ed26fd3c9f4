"""Where samples come from: the USB dongle, the simulator and replay."""
