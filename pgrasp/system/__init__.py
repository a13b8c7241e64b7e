"""Files, locks, signals and the host. It imports nothing of pgrasp but the errors."""
