"""Tasks, and the schedules of calibrations and studies."""
