"""What docs/scaling.md reports: memory, and the rounds, traffic and critical path of a graph in parts.

Each measurement runs in a fresh process, and counts processor time. Needs Linux.
"""

import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster

from benchmarks import datasets
from benchmarks.critical_path import MANY_CORES, CoreForEachTask
from benchmarks.harness import Bench, table
from benchmarks.reference.arrays import SYNTHETIC, agree, load_arcs, saved_arcs
from benchmarks.skylines import GRAPHS, MIB, warm_up
from condtruss.index.arcs import Arcs, Skylines
from condtruss.index.decomposition import budget
from condtruss.index.decomposition.cluster import PARTS_PER_THREAD, DaskCrew, connected
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.partitioned.lowering import lower
from condtruss.index.partitioned.out_of_core import ThreadCrew
from condtruss.index.partitioned.rounds import Crew, Outcomes, Visit, decompose_in_parts
from condtruss.index.partitioned.spill_files import Shelf
from condtruss.runtime.threads import Threads

_PLENTY = 2**40
_BYTES_PER_ARC = 50
_WORKERS = 4


def run(bench: Bench) -> None:
    files = {name: saved_arcs(bench, name) for name in (*datasets.FILES, *SYNTHETIC)}
    table("Memory of the skylines", [list_memory(bench, name, files[name]) for name in GRAPHS])
    for title, measure, names in (
        ("As a whole, on one thread", whole, files),
        (f"In parts on one thread, within {_BYTES_PER_ARC} bytes per arc", in_turn, files),
        (
            f"In parts on {_WORKERS} workers, each within {_BYTES_PER_ARC} bytes per arc",
            on_workers,
            [*datasets.FILES, "synthetic"],
        ),
        (f"Critical path in parts, cut for {MANY_CORES} cores", critical_path, ["synthetic"]),
    ):
        table(title, [{"graph": name} | measure(files[name]) for name in names])


def list_memory(bench: Bench, name: str, file: Path) -> dict:
    arcs, triangles = load_arcs(file), bench.expected(name)["triangles"]
    least = budget.whole_bytes(len(arcs.sources), arcs.vertex_count)
    bare, full, two = (
        _in_child(_whole, file, *options)["rise, bytes per arc"] * len(arcs.sources)
        for options in ((1, least), (1, _PLENTY), (2, _PLENTY))
    )
    return {
        "graph": name,
        "arcs": len(arcs.sources),
        "triangles": triangles,
        "bytes per arc, no lists": round(bare / len(arcs.sources)),
        "lists, bytes per triangle": round((full - bare) / triangles),
        "peak MiB, 1 thread": round(full / MIB),
        "peak MiB, 2 threads": round(two / MIB),
    }


def whole(file: Path) -> dict:
    return _in_child(_whole, file, 1, _PLENTY)


def in_turn(file: Path) -> dict:
    return _in_child(_in_turn, file)


def critical_path(file: Path) -> dict:
    return _in_child(_all_at_once, file)


def on_workers(file: Path) -> dict:
    """The caller's figures, with the processor time of the workers and the scheduler added."""
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=_WORKERS, threads_per_worker=1, host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        client.run(warm_up_parts)
        before = time.process_time() + sum(client.run(time.process_time).values())
        row = _in_child(_on_cluster, file, cluster.scheduler_address)
        row["processor seconds"] += time.process_time() + sum(client.run(time.process_time).values()) - before
        return row | {
            "MiB between workers": sum(client.run(_received_bytes).values()) / MIB,
            "largest worker, peak MiB": max(client.run(_peak).values()) // MIB,
        }


class _Watched:
    """A crew that counts what passes through another."""

    def __init__(self, crew: Crew) -> None:
        self._crew, self.sizes = crew, crew.sizes
        self._parts = self._pairs = self._owned = self._rounds = self._part_bytes = self._change_bytes = 0

    def visit(self, visits: Iterator[Visit], shelf: Shelf) -> Outcomes:
        fallen = None
        for number, fallen in self._crew.visit(map(self._note, visits), shelf):
            self._change_bytes += _bytes(fallen)
            yield number, fallen
        self._rounds += fallen is not None

    def _note(self, visit: Visit) -> Visit:
        if visit.state:
            owned = visit.state.part.owned
            self._parts, self._pairs, self._owned = (
                self._parts + 1,
                self._pairs + len(owned),
                self._owned + owned.sum(),
            )
        self._part_bytes += _bytes(visit.state)
        self._change_bytes += _bytes(visit.halo)
        return visit

    def figures(self) -> dict:
        return {
            "parts": self._parts,
            "copies of a pair": float(self._pairs / self._owned),
            "rounds": self._rounds,
            "MiB of parts": self._part_bytes / MIB,
            "MiB of changes": self._change_bytes / MIB,
        }


class _Unlimited(CoreForEachTask):
    """A crew as if each part had a core."""

    def __init__(self) -> None:
        super().__init__()
        self._states = {}

    def sizes(self, least_bytes: int) -> tuple[int, int]:
        return _PLENTY, PARTS_PER_THREAD * MANY_CORES

    def visit(self, visits: Iterator[Visit], shelf: Shelf) -> Outcomes:
        yield from self.run(partial(self._lower, visit) for visit in visits)

    def _lower(self, visit: Visit) -> tuple:
        self._states[visit.number], fallen = lower(visit.state or self._states[visit.number], visit.halo)
        return visit.number, fallen


def _whole(arcs: Arcs, threads: int, memory: int) -> tuple[Skylines, dict]:
    return decompose(arcs, threads=threads, memory=memory), {}


def _in_turn(arcs: Arcs) -> tuple[Skylines, dict]:
    crew = _Watched(ThreadCrew(_BYTES_PER_ARC * len(arcs.sources), 1))
    return decompose_in_parts(arcs, crew, Threads(1)), crew.figures()


def _on_cluster(arcs: Arcs, address: str) -> tuple[Skylines, dict]:
    with connected(address) as client:
        crew = _Watched(DaskCrew(client, _BYTES_PER_ARC * len(arcs.sources)))
        return decompose_in_parts(arcs, crew, Threads(1)), crew.figures()


def _all_at_once(arcs: Arcs) -> tuple[Skylines, dict]:
    cores, start = _Unlimited(), time.thread_time()
    crew = _Watched(cores)
    skylines = decompose_in_parts(arcs, crew, cores)
    return skylines, crew.figures() | {"critical path, seconds": time.thread_time() - start - cores.saved}


def _in_child(*arguments: object) -> dict:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        return child.submit(_measure, *arguments).result()


def _measure(work: Callable[..., tuple[Skylines, dict]], file: Path, *options: object) -> dict:
    warm_up()
    warm_up_parts()
    arcs = load_arcs(file)
    Path("/proc/self/clear_refs").write_text("5")  # lowers the peak to the present size
    before, start = _peak(), time.process_time()
    skylines, figures = work(arcs, *options)
    seconds, peak = time.process_time() - start, _peak()
    agree(file, skylines)
    return {
        "arcs": len(arcs.sources),
        **figures,
        "processor seconds": seconds,
        "rise, bytes per arc": (peak - before) / len(arcs.sources),
        "peak MiB": peak // MIB,
    }


def warm_up_parts() -> None:
    ends = np.argwhere(np.ones((9, 9)))
    decompose_in_parts(simple_arcs(9, *ends.T), ThreadCrew(2**16, 1), Threads(1))


def _bytes(item: object) -> int:
    return sum(map(_bytes, item)) if isinstance(item, tuple) else getattr(item, "nbytes", 0)


def _received_bytes(dask_worker: object) -> int:
    return sum(transfer["total"] for transfer in dask_worker.transfer_incoming_log)


def _peak() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
