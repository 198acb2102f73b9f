"""Reading Twitter's edge list, against pandas.read_csv, which checks and merges nothing."""

import gzip
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.harness import Bench, check, table, timed
from condtruss.loader.reading import read_edges

_RUNS = 5
_COPIES_FOR_30_MILLION_ROWS = 17


def run(bench: Bench) -> None:
    packed = bench.path("Twitter")
    plain = bench.scratch / "twitter.txt"
    plain.write_bytes(gzip.decompress(packed.read_bytes()))
    edges = _with_pandas(plain)
    shift = int(edges.max(axis=None)) + 1

    def saved(name: str, frame: pd.DataFrame) -> Path:
        frame.to_csv(bench.scratch / name, sep="\t", header=False, index=False)
        return bench.scratch / name

    # About one row in four is a repeat.
    repeated = pd.concat([edges, edges.sample(frac=0.37, random_state=0)])
    copies = pd.concat([edges + copy * shift for copy in range(_COPIES_FOR_30_MILLION_ROWS)])
    rows = [
        _compared("plain", plain),
        _compared("gzip", packed),
        _compared("with repeats", saved("repeats.txt", repeated)),
        _compared("text ids", saved("text.txt", "u" + edges.astype(str))),
        _compared(f"{_COPIES_FOR_30_MILLION_ROWS} copies", saved("copies.txt", copies), runs=1),
    ]
    table("Reading Twitter", rows)


def _with_pandas(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", names=["source", "target"])


def _compared(name: str, path: Path, runs: int = _RUNS) -> dict[str, Any]:
    listed = _with_pandas(path)
    check(read_edges(path).equals(listed.drop_duplicates(ignore_index=True)), True, f"the edges of {name}")
    readers = (partial(read_edges, path), partial(_with_pandas, path))
    seconds = [[timed(reader)[0] for reader in readers] for _ in range(runs)]
    ours, theirs = map(min, zip(*seconds, strict=True))
    return {
        "file": name,
        "rows": len(listed),
        "read_edges s": ours,
        "read_csv s": theirs,
        "ratio": ours / theirs,
    }
