"""Comparing stored runs."""

import numpy as np

import pgrasp


def assert_same_search(one, other):
    """The same plan, trace and history, times and rank numbers aside."""
    one, other = pgrasp.load_run(one), pgrasp.load_run(other)
    columns = [name for name in one.trace.dtype.names if name not in ("rank", "seconds", "elapsed")]
    assert np.array_equal(one.result.plan, other.result.plan)
    assert one.trace[columns].tolist() == other.trace[columns].tolist()
    assert one.history[columns].tolist() == other.history[columns].tolist()
