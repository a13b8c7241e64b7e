"""Random instances by the paper's recipe."""
