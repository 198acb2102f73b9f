"""The bytes of a file or stream, out of any compression or archive. Nothing is written to disk."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import Protocol

from condtruss.loader.content import limits
from condtruss.loader.content.parsed import listed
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
_NOT_A_GRAPH = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|citation|copying)[^/]*$|thumbs\.db$|desktop\.ini$)"
    r"|\.(md|pdf|html?|png|jpe?g|docx?|bib)$"
)


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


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


def check_size(size: int, packed_bytes: int | None = None) -> None:
    if size > limits.MAX_CONTENT_BYTES:
        raise InputError(f"it holds more than {limits.MAX_CONTENT_BYTES >> 30} GiB; split it and append.")
    if packed_bytes and size > max(limits.RATIO_APPLIES_FROM_BYTES, packed_bytes * limits.MAX_PACKING_RATIO):
        raise InputError(
            f"it unpacks to more than {limits.MAX_PACKING_RATIO} times its size;"
            " if you trust it, unpack it first."
        )


def unpacked(content: bytes, name: str) -> tuple[bytes, str, list[str]]:
    """The innermost content, its name, and the packings that were around it. A workbook stays whole."""
    packed_bytes = len(content)
    layers: list[str] = []
    while packing := next((kind for kind, magic in _PACKINGS.items() if magic.match(content)), None):
        try:
            if packing == "zip" and _is_workbook(content):
                break
            if len(layers) == limits.MAX_PACKING_LAYERS:
                raise InputError(f"it is packed more than {limits.MAX_PACKING_LAYERS} times over.")
            content, name = _unpacked_once(packing, io.BytesIO(content), name, packed_bytes)
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(f"the {packing} data is cut off or damaged ({error}).") from None
        layers.append(packing)
    return content, name, layers


def _is_workbook(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return True
    if names & {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}:
        raise InputError("it is an office document other than .xlsx; save it as .xlsx or CSV.")
    return False


def _unpacked_once(packing: str, packed: io.BytesIO, name: str, packed_bytes: int) -> tuple[bytes, str]:
    if packing == "zip":
        with zipfile.ZipFile(packed) as archive:
            name = _only_graph([member.filename for member in archive.infolist() if not member.is_dir()])
            check_size(archive.getinfo(name).file_size, packed_bytes)
            try:
                with archive.open(name) as member:
                    return read_all(member, packed_bytes), name
            except RuntimeError:
                raise InputError("the zip is encrypted or packed in a rare way; unpack it first.") from None
    if packing == "tar":
        with tarfile.open(fileobj=packed, mode="r:") as tar:
            name = _only_graph([member.name for member in tar if member.isfile()])
            return read_all(tar.extractfile(name) or io.BytesIO(), packed_bytes), name
    module = {"gzip": gzip, "bzip2": bz2, "xz": lzma}[packing]
    with module.open(packed) as stream:
        return read_all(stream, packed_bytes), re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)


def _only_graph(names: list[str]) -> str:
    graphs = [name for name in names if not _NOT_A_GRAPH.search(name)]
    # KONECT packs its edges, out.NAME, with files that describe them.
    if all(re.match(r"(out|meta|ent|rel)\.", PurePosixPath(name).name) for name in graphs):
        graphs = [name for name in graphs if PurePosixPath(name).name.startswith("out.")] or graphs
    if not graphs:
        raise InputError("the archive holds no graph file.")
    if len(graphs) > 1:
        raise InputError(f"the archive holds several files ({listed(graphs)}); unpack the one you want.")
    return graphs[0]
