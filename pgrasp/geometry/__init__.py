"""Distances between points, between polygons, or from a matrix."""
