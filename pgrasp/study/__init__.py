"""The paper's experiments, and their analysis from HDF5 files."""
