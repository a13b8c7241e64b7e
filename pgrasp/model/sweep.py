"""A setting of the tolerances, and what it gave."""

from typing import NamedTuple

from pgrasp.model.result import Result


class Setting(NamedTuple):
    tau: float
    beta: float
    max_splits: int

    @property
    def file_name(self) -> str:
        return f"tau{self.tau:.12g}-beta{self.beta:.12g}-splits{self.max_splits}.h5"


class SweepRow(NamedTuple):
    setting: Setting
    result: Result
