"""A setting of a sweep, and what it gave."""

from typing import NamedTuple

from pgrasp.model.result import Result


class Tolerances(NamedTuple):
    tau: float
    beta: float
    max_splits: int

    @property
    def file_name(self) -> str:
        return f"tau{self.tau:.12g}-beta{self.beta:.12g}-splits{self.max_splits}.h5"


class TolerancesAndChanges(NamedTuple):
    """The setting of a sweep that also has a list of `max_changes`."""

    tau: float
    beta: float
    max_splits: int
    max_changes: int

    @property
    def file_name(self) -> str:
        return Tolerances(*self[:3]).file_name.replace(".h5", f"-changes{self.max_changes}.h5")


Setting = Tolerances | TolerancesAndChanges


class SweepRow(NamedTuple):
    setting: Setting
    result: Result
