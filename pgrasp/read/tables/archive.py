"""Zip files, which also hold workbooks, with a limit on what they unpack to."""

import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pgrasp.read.source import Source


@contextmanager
def opened(source: Source, limit: int) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be trusted, since zipfile never unpacks more than those."""
    with source.damaged_as("a zip file or workbook"), zipfile.ZipFile(source.path) as archive:
        members = archive.infolist()
        source.refuse_above(
            sum(member.file_size for member in members), limit, "bytes when unpacked"
        )
        if any(member.compress_type not in (0, zipfile.ZIP_DEFLATED) for member in members):
            raise source.error("uses an unusual compression; unpack it, or zip it the usual way")
        if len(set(archive.namelist())) < len(members):
            raise source.error("holds two files of the same name")
        yield archive


def content(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)


def unpack(archive: zipfile.ZipFile, name: str, target: Path) -> None:
    with archive.open(name) as packed, target.open("wb") as stream:
        shutil.copyfileobj(packed, stream)
