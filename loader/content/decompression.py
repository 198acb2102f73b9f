"""Take the bytes of a file out of any compression or archive. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeAlias

from condtruss.loader.content import limits
from condtruss.loader.content.read_report import ReadReport
from condtruss.runtime.errors import InputError

DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)

_CHUNK_BYTES = 2**24
_PACKINGS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "tar": re.compile(rb"(?s).{257}ustar(\x0000|  \x00)"),
}


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


@dataclass
class File:
    """A file in memory."""

    name: str
    content: bytes
    packings: tuple[str, ...] = ()  # those that were around it, the outermost first
    packed_bytes: int | None = None  # the size of the outermost


Members: TypeAlias = dict[str, Callable[[], File]]
"""The files of an archive or folder by name. Each is read when it is called."""


def read_all(stream: Readable, packed_bytes: int | None = None) -> bytes:
    """The rest of a stream, refused as soon as it passes a limit."""
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        if isinstance(chunk, str):
            # The mark settles the encoding of a stream that is text already.
            chunk = chunk.encode("utf-8" if chunks else "utf-8-sig")
        chunks.append(chunk)
        size += len(chunk)
        check_size(size, packed_bytes)
    return b"".join(chunks)


def end_to_end(parts: list[File], report: ReadReport) -> bytes:
    """The parts of a text as one."""
    if len(parts) == 1:
        return parts[0].content
    report.notes.append("Lines are counted through all the parts.")
    return b"".join(part.content + b"\n" * (not part.content.endswith(b"\n")) for part in parts)


def check_size(size: int, packed_bytes: int | None = None) -> None:
    """Refuse content that is too large, or that unpacks to far more than it took when packed."""
    if size > limits.MAX_CONTENT_BYTES:
        raise InputError(f"it holds more than {limits.MAX_CONTENT_BYTES >> 30} GiB; split it and append.")
    if packed_bytes and size > max(limits.RATIO_APPLIES_FROM_BYTES, packed_bytes * limits.MAX_PACKING_RATIO):
        raise InputError(
            f"it unpacks to more than {limits.MAX_PACKING_RATIO} times its size;"
            " if you trust it, unpack it first."
        )


def unpacked(file: File) -> File | Members:
    """The file out of its compression, or its members if it is an archive. A workbook stays whole."""
    while packing := next((kind for kind, magic in _PACKINGS.items() if magic.match(file.content)), None):
        with _refusing_damage(packing):
            if packing == "zip" and _is_workbook(file.content):
                break
            if len(file.packings) == limits.MAX_PACKING_LAYERS:
                raise InputError(f"it is packed more than {limits.MAX_PACKING_LAYERS} times over.")
            packed = io.BytesIO(file.content)
            if packing == "zip":
                archive = zipfile.ZipFile(packed)
                streams = {
                    m.filename: partial(_zipped, archive, m, file)
                    for m in archive.infolist()
                    if not m.is_dir()
                }
            elif packing == "tar":
                tar = tarfile.TarFile(fileobj=packed)
                streams = {m.name: partial(tar.extractfile, m) for m in tar if m.isfile()}
            else:
                stream = partial({"gzip": gzip, "bzip2": bz2, "xz": lzma}[packing].open, packed)
                file = _inner(file, packing, re.sub(r"(?i)\.(gz|bz2|xz)$", "", file.name), stream)
                continue
        return {name: partial(_inner, file, packing, name, stream) for name, stream in streams.items()}
    return file


@contextmanager
def _refusing_damage(packing: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"the {packing} data is cut off or damaged ({error}).") from None


def _inner(outer: File, packing: str, name: str, opened: Callable[[], Any]) -> File:
    """Read one file out of a layer of packing."""
    packed_bytes = outer.packed_bytes or len(outer.content)
    with _refusing_damage(packing), opened() as stream:
        return File(name, read_all(stream, packed_bytes), (*outer.packings, packing), packed_bytes)


def _zipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo, outer: File) -> Any:
    check_size(member.file_size, outer.packed_bytes or len(outer.content))
    try:
        return archive.open(member)
    except RuntimeError:
        raise InputError("the zip is encrypted or packed in a rare way; unpack it first.") from None


def _is_workbook(content: bytes) -> bool:
    """Whether a zip is an .xlsx workbook. Other office documents are refused."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return True
    if names & {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}:
        raise InputError("it is an office document other than .xlsx; save it as .xlsx or CSV.")
    return False
