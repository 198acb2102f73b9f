"""The limits on the size of an input. Each is far above real use, and stops a bad file early."""

from condtruss.runtime.errors import InputError

MAX_CONTENT_BYTES = 4 * 2**30
MAX_PACKING_RATIO = 500
RATIO_APPLIES_FROM_BYTES = 64 * 2**20
MAX_PACKING_LAYERS = 3
MAX_LINE_BYTES = 16 * 2**20
MAX_NESTING = 100
MAX_COLUMNS = 2000
MAX_NAME_LENGTH = 1000
MAX_NUMBERED_VERTICES = 50_000_000
MAX_UNUSED_VERTICES = 10_000_000


def line_at(content: bytes, offset: int) -> int:
    """The number of the line that holds a byte offset."""
    return content.count(b"\n", 0, offset) + 1


def check_line_lengths(content: bytes) -> None:
    start = 0
    while len(content) - start > MAX_LINE_BYTES:
        end = content.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise InputError(f"line {line_at(content, start)} is longer than {MAX_LINE_BYTES >> 20} MiB.")
        start = end + 1


def check_column_count(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"it has more than {MAX_COLUMNS:,} columns or attributes.")


def check_vertex_count(count: int, content_bytes: int | None = None) -> None:
    """Refuse a declared number of vertices that is too high, or far more than a file of that size names."""
    if count > MAX_NUMBERED_VERTICES:
        raise InputError(f"it declares {count:,} vertices, and the limit is {MAX_NUMBERED_VERTICES:,}.")
    if content_bytes is not None and count > content_bytes + MAX_UNUSED_VERTICES:
        raise InputError(
            f"it declares {count:,} vertices in {content_bytes:,} bytes, and the limit is"
            f" {MAX_UNUSED_VERTICES:,} more than its bytes. Correct the count, or load a list of its edges."
        )
