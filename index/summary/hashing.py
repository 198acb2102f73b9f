"""Hash rows to 64 bits, for fingerprints and the identities of stored rows. Part of the stored format."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Hashes = NDArray[np.uint64]


def scramble(word: Hashes) -> Hashes:
    """Mix 64-bit words by SplitMix64's step, a bijection. Works on arrays, and on one word in a kernel."""
    word = word + np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


def hash_rows(first: ArrayLike, *others: ArrayLike) -> Hashes:
    """Hash each row of the columns, whose order matters.

    No column may be a hash of values like the first one's: (a, hash of b) would equal (b, hash of a).
    """
    hashes = scramble(np.asarray(first).astype(np.uint64))
    for column in others:
        hashes = scramble(hashes ^ np.asarray(column).astype(np.uint64))
    return hashes


def as_property(total: int) -> int:
    """Wrap a sum of hashes into the signed 64 bits that Neo4j stores."""
    return (total + 2**63) % 2**64 - 2**63
