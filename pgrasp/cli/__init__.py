"""The command line: a thin layer on the Python interface, with one module for each command."""

import os

# Ranks are the parallelism, and a thread pool in each would only slow the start. NumPy reads this
# when it is first imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
