"""The errors that are the user's to mend, as opposed to faults of the program."""


class PgraspError(Exception):
    """Bad input, bad usage or an unwritable output. The message names the place and cause."""


def some(names: list[str], most: int = 5) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
