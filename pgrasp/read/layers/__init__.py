"""From map files to shapes with a table of attributes."""
