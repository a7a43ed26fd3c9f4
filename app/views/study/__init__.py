"""The participant's screen, and the experimenter's controls for a study."""
