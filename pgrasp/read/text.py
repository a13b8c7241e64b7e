"""From a file's bytes to text."""

import codecs
import stat
from pathlib import Path

from pgrasp.model import limits
from pgrasp.model.errors import PgraspError

# UTF-32 comes first, since its little-endian mark begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# The code pages in which Western European spreadsheet programs save CSV.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_USUAL_LETTERS = frozenset("äöüÄÖÜßéèêàâçñóíáúôøåæëïã€")


def read_bytes(path: Path, limit: int, count: int = -1) -> bytes:
    """The first `count` bytes of a file of at most `limit` bytes, or all of it."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise PgraspError(f"{path}: is a folder, pipe or device, not a file")
        if status.st_size == 0:
            raise PgraspError(f"{path}: the file is empty")
        limits.refuse_above(status.st_size, limit, "bytes", str(path))
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError as error:
        raise PgraspError(f"{path}: {error.strerror}") from None


def read_text(path: Path, encoding: str | None = None, notes: list[str] | None = None) -> str:
    data = read_bytes(path, limits.TABLE_BYTES)
    chosen = _by_mark(data) or encoding or guess_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise PgraspError(f"--encoding: {chosen!r} is not a known text encoding") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise PgraspError(f"{path}, line {line}: not {chosen} text; name its --encoding") from None
    if "\0" in text:
        raise PgraspError(f"{path}: holds binary data, not a table or a map that pgrasp reads")
    if notes is not None and chosen in _CODE_PAGES and not encoding:
        notes.append(f"{path.name}: read as {chosen} text; --encoding names another")
    return text


def guess_encoding(data: bytes) -> str:
    if marked := _by_mark(data):
        return marked
    start = data[:200]
    for zeros, name in ((start[1::2], "utf-16-le"), (start[0::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # A statistical detector goes astray on tables that are mostly digits.
        special = data.translate(None, bytes(range(128)))[:10_000]
        return max(
            _CODE_PAGES,
            key=lambda page: sum(c in _USUAL_LETTERS for c in special.decode(page, "ignore")),
        )
    return "utf-8"


def _by_mark(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)
