"""What docs/scaling.md reports: memory and processor time, for a whole graph, in partitions and on workers.

Each measurement runs in a fresh process. Needs Linux.
"""

import time
from pathlib import Path

from distributed import Client, LocalCluster

from benchmarks.harness import Bench, table
from benchmarks.reference.arrays import BYTES_PER_ARC_IN_PARTITIONS, agree, load_arcs, saved_arcs
from benchmarks.reference.peak_memory import in_fresh_process, present_bytes, take_peak
from benchmarks.skylines import GRAPHS, MIB, warm_up, warm_up_low_memory
from condtruss.index.decomposition import budget
from condtruss.index.decomposition.decompose import decompose

_PLENTY = 2**40
_WORKERS = 4


def run(bench: Bench) -> None:
    files = {name: saved_arcs(bench, name) for name in (*GRAPHS, "synthetic")}
    rows = [{"graph": name} | on_one_machine(file) for name, file in files.items()]
    table("Peak rise in memory, in bytes per arc, and processor seconds on one thread", rows)
    rows = [{"graph": name} | on_workers(files[name]) for name in ("Twitter", "synthetic")]
    table(f"On {_WORKERS} workers, each with a budget of {BYTES_PER_ARC_IN_PARTITIONS} bytes per arc", rows)


def on_one_machine(file: Path) -> dict:
    vertex_count, sources, _ = load_arcs(file)
    settings = {
        "2 threads": (2, _PLENTY),
        "1 thread": (1, _PLENTY),
        "no lists": (1, budget.whole_bytes(len(sources), vertex_count)),
        "in partitions": (1, BYTES_PER_ARC_IN_PARTITIONS * len(sources)),
    }
    found = {name: in_fresh_process(_measure, file, *options) for name, options in settings.items()}
    rises = {name: rise for name, (rise, _) in found.items()}
    seconds = {f"seconds, {name}": found[name][1] for name in ("1 thread", "no lists", "in partitions")}
    return {"arcs": len(sources)} | rises | seconds


def on_workers(file: Path) -> dict:
    """Measure a local cluster. The processor time is that of the caller, the scheduler and the workers."""
    memory = BYTES_PER_ARC_IN_PARTITIONS * len(load_arcs(file).sources)
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=_WORKERS, threads_per_worker=1, host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        client.run(warm_up_low_memory)
        before = time.process_time() + sum(client.run(time.process_time).values())
        rise, seconds = in_fresh_process(_measure, file, 1, memory, cluster.scheduler_address)
        seconds += time.process_time() + sum(client.run(time.process_time).values()) - before
        return {
            "caller's rise, bytes per arc": rise,
            "largest worker, peak MiB": max(client.run(take_peak).values()) // MIB,
            "processor seconds": seconds,
        }


def _measure(file: Path, threads: int, memory: int, scheduler: str | None = None) -> tuple[int, float]:
    """Return the peak rise in memory, in bytes per arc, and the processor seconds of one decomposition."""
    warm_up()
    warm_up_low_memory()
    arcs = load_arcs(file)
    before, start = present_bytes(), time.process_time()
    skylines = decompose(arcs, threads=threads, memory=memory, scheduler=scheduler)
    seconds, rise = time.process_time() - start, take_peak() - before
    agree(file, skylines)
    return round(rise / len(arcs.sources)), seconds
