"""One run of what users wait for, by whichever condtruss is first on the path. It prints seconds as JSON.

python first_answers.py FILE VERTEX...   with CONDTRUSS_HOME naming an empty folder
"""

import inspect
import json
import random
import subprocess
import sys
import time
from statistics import median

import pandas as pd

import condtruss

_COMMAND = [sys.executable, "-m", "condtruss"]


def seconds(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def compile_kernels():
    """Through a graph's whole life, since the kernels have no public entry of their own."""
    with condtruss.connect() as db:
        graph = db.load(pd.DataFrame({"source": list("aabbccd"), "target": list("bcacabc")}), "small")
        graph.build()
        graph.update(add=[("d", "a")], remove=[("a", "b")])
        graph.community("a", 0, 0)


def from_an_empty_home(file, vertex):
    with condtruss.connect() as db:
        if "build" in inspect.signature(db.load).parameters:
            db.load(file, "g", build=True)
        else:
            db.load(file, "g").build()
        db.graph("g").community(vertex, 1, 1)


def measure(file, vertices):
    times = {"empty home to first community": seconds(from_an_empty_home, file, vertices[0])}
    with condtruss.connect() as db:
        times["load, warm"] = seconds(db.load, file, "h")
        graph = db.graph("h")
        times["build"], times["rebuild"] = seconds(graph.build), seconds(graph.build)
        arcs = sorted(
            graph.skylines()[["source", "target"]].drop_duplicates().itertuples(index=False, name=None)
        )
        for size, name in ((1, "update of 1 arc"), (100, "update of 100 arcs")):
            changes = [random.Random(run).sample(arcs, size) for run in range(3)]
            times[name] = median(
                seconds(graph.update, **{way: change}) for change in changes for way in ("remove", "add")
            )
        first, answers = [], []
        for vertex in vertices:
            db._cache.forget()
            first.append(seconds(lambda vertex=vertex: answers.append(graph.community(vertex, 1, 1))))
        times["community, nothing cached"] = median(first)
    command = [*_COMMAND, "community", "h", vertices[0], "--kc", "1", "--kf", "1"]
    times["community, whole command"] = seconds(subprocess.run, command, check=True, capture_output=True)
    return {"times": times, "answers": [answer.edges.to_numpy().tolist() for answer in answers]}


if __name__ == "__main__":
    try:
        print(json.dumps(measure(sys.argv[1], sys.argv[2:]) if sys.argv[1:] else compile_kernels()))
    finally:
        subprocess.run([*_COMMAND, "server", "stop"], check=True, capture_output=True)
