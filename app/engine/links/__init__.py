"""Other programs' ways in and out: markers by folder, UDP, serial port and LSL, and LSL outlets."""
