"""Input on three levels: `tables` from bytes, `layers` of shapes, and their `meaning`."""
