"""Files, locks and signals. It imports nothing of pgrasp but the errors."""
