"""Work on finished recordings: calibration, evaluation, reports and exports."""
