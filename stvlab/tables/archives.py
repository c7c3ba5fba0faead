"""Files that are gzipped or zipped."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import limits
from stvlab.tables.ambiguity import ask
from stvlab.tables.sources import Content

ZIP = b"PK\x03\x04"

_GZIP = b"\x1f\x8b"
_DOCUMENTS = {"[Content_Types].xml", "content.xml"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/.])|/$")
_NOT_DATA = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|md|html?|docx?|png|jpe?g)$", re.I)
_NOT_READ = (".json", ".xml")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_BLOCK_BYTES = 2**22


def unpacked(content: Content, sheet: str | None) -> tuple[Content, str | None]:
    """The file inside, if there is one, and what is left of ``sheet`` once it has chosen that.

    Only one layer comes off, so that the limit on its size holds.
    """
    name, data = content.name, content.data
    try:
        if data.startswith(_GZIP):
            inner = _limited(name, gzip.GzipFile(fileobj=io.BytesIO(data)))
            return Content(name, inner, re.sub(r"(?i)\.gz$", "", name)), sheet
        if not data.startswith(ZIP):
            return content, sheet
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except zipfile.BadZipFile:
            if name.lower().endswith(".zip"):
                raise
            return content, sheet
        if _DOCUMENTS.intersection(archive.namelist()):
            return content, sheet
        member, sheet, prefix = _member(name, archive.namelist(), sheet)
        # zipfile bounds what one read unpacks only for these two methods.
        if archive.getinfo(member).compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise ValueError("its method of compression is unusual")
        inner = _limited(name, archive.open(member))
        return Content(f"{name} ({PurePosixPath(member).name})", inner, member, prefix), sheet
    except InputError:
        raise
    except (zipfile.BadZipFile, *_DAMAGE) as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}). Copy it again, or unpack it yourself."
        ) from error


def check_unpacked_size(name: str, size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than {limits.MAX_UNPACKED_BYTES // 2**20} MiB, the limit. "
            "Save the data as a plain CSV file."
        )


def _limited(name: str, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    inner = io.BytesIO()
    with stream:
        while block := stream.read(_BLOCK_BYTES):
            check_unpacked_size(name, inner.tell() + len(block))
            inner.write(block)
    return inner.getvalue()


def _member(name: str, members: list[str], sheet: str | None) -> tuple[str, str | None, str]:
    """The file that is wanted, the sheet within it, and the prefix that names such a sheet."""
    members = [member for member in members if not _LITTER.search(member)]
    for member in members:
        if sheet is not None and f"{sheet}/".startswith(f"{member}/"):
            return member, sheet[len(member) + 1 :] or None, f"{member}/"
    data = [member for member in members if not _NOT_DATA.search(member)] or members
    if not data:
        raise InputError(f"{name} is an empty archive. Choose a file that holds data.")
    # Where nothing else is there, opening any one of these says why it is not read.
    data = [member for member in data if not member.lower().endswith(_NOT_READ)] or data[:1]
    if len(data) == 1:
        return data[0], sheet, ""
    if sheet is not None:
        one_of("file in the archive", sheet, data)
    raise ask(
        f"{name} holds {len(data)} files: {listed(data)}. Which is wanted?",
        "sheet",
        {member: member for member in data},
    )
