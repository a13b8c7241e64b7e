"""Statistics over stored runs, which tables and plots share."""
