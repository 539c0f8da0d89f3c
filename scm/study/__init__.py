"""Studies of many runs: sweeps, sensitivity and calibration."""
