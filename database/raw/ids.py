"""The rules for vertex ids, shared by reading and querying."""

import re

# Neo4j's range index refuses a key of more than about 8,100 bytes.
MAX_ID_BYTES = 8000

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def integer_id(text: str) -> int | None:
    """Parse text that spells a 64-bit integer plainly, else give None: '007', '7.0' and '-0' stay text."""
    if not _PLAIN_INTEGER.fullmatch(text):
        return None
    number = int(text)
    return number if -(2**63) <= number < 2**63 else None
