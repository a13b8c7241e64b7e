"""The independent audit of a plan, in plain NumPy. It shares no code with the kernels."""
