"""From bytes to tables. Nothing here knows what a column is for."""
