"""Runs in HDF5."""
