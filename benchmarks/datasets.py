"""The real graphs in a data folder, and the right answers that its expected.json holds for them."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

FILES = {
    "Email": "email-Eu-core.txt",
    "WikiVote": "wiki-Vote.txt",
    "EAT": "EATnew.net.gz",
    "Epinions": "soc-Epinions1.txt.gz",
    "Slashdot": "soc-Slashdot0811.txt.gz",
    "NotreDame": "web-NotreDame.txt.gz",
    "Twitter": "twitter_combined.txt.gz",
}


def expected(folder: Path, name: str) -> dict[str, Any]:
    return dict(json.loads((folder / "expected.json").read_text())[FILES[name]])


def digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("".join(f"{line}\n" for line in sorted(lines)).encode()).hexdigest()[:16]


def arcs_digest(edges: pd.DataFrame) -> str:
    return digest(
        f"{u}\t{v}" for u, v in zip(edges["source"].tolist(), edges["target"].tolist(), strict=True)
    )


def skylines_digest(points: pd.DataFrame) -> str:
    by_arc: dict[str, str] = {}
    ordered = points.sort_values("kc", kind="stable")
    for u, v, kc, kf in zip(*(ordered[c].tolist() for c in ("source", "target", "kc", "kf")), strict=True):
        arc = f"{u}\t{v}"
        by_arc[arc] = f"{by_arc[arc]},{kc}:{kf}" if arc in by_arc else f"{arc}\t{kc}:{kf}"
    return digest(by_arc.values())
