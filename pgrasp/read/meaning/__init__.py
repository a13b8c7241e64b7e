"""From tables to areas, shares, plans, rules and distances, whatever the format was."""
