"""Graphs and skylines as arrays, for the suites that call the decomposition directly."""

import hashlib
import pickle
from pathlib import Path

import pandas as pd

from benchmarks import datasets
from benchmarks.harness import Bench, check
from benchmarks.reference.stand_ins import clustered_graph
from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import points_frame, simple_arcs

SYNTHETIC = {"synthetic": 1_600_000}  # vertices
BYTES_PER_ARC_IN_PARTITIONS = 50  # the budget with which suites force partitions


def saved_arcs(bench: Bench, name: str) -> Path:
    """Pickle the graph's arcs. A real graph's skylines are checked each time, and later ones must agree."""
    file = bench.scratch / f"{name}.pickle"
    if name not in SYNTHETIC:
        edges = bench.edges(name)
        numbers, keys = pd.concat([edges["source"], edges["target"]]).factorize()
        arcs = simple_arcs(len(keys), numbers[: len(edges)], numbers[len(edges) :])
        skylines = decompose(arcs)
        digest = datasets.skylines_digest(points_frame(keys, arcs, skylines))
        check(digest, bench.expected(name)["skyline_digest"], f"{name}'s skylines")
        file.with_suffix(".digest").unlink(missing_ok=True)
        agree(file, skylines)
        file.write_bytes(pickle.dumps(arcs))
    elif not file.exists():
        edges = clustered_graph(SYNTHETIC[name])
        arcs = simple_arcs(SYNTHETIC[name], edges["source"].to_numpy(), edges["target"].to_numpy())
        file.write_bytes(pickle.dumps(arcs))
    return file


def load_arcs(file: Path) -> Arcs:
    with file.open("rb") as saved:
        return pickle.load(saved)


def agree(file: Path, skylines: Skylines) -> None:
    """Compare with the first skylines that were found for this graph."""
    digest = "".join(hashlib.sha256(column).hexdigest() for column in skylines)
    if not (first := file.with_suffix(".digest")).exists():
        first.write_text(digest)
    check(digest, first.read_text(), f"{file.stem}'s skylines")
