import os
import socket
import sys

import numpy as np
import psutil
import pytest

import condtruss
from benchmarks import datasets
from condtruss.index.decomposition import cluster
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.points import PointCollector
from condtruss.runtime.errors import CondTrussError, InputError, ServerError
from tests import graphs, naive
from tests.databases import skylines_of

distributed = pytest.importorskip("distributed")

MANY_LEVELS = graphs.clustered(1, 40, 12) | {
    arc for size in range(3, 14) for arc in graphs.clique(range(100 * size, 101 * size))
}


def start(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with start(2) as workers, distributed.Client(workers, set_as_default=False) as client:
        yield client


def found(pairs, **options):
    arcs = graphs.as_arcs(pairs)
    return graphs.skylines_by_arc(arcs, decompose(arcs, **options))


@pytest.mark.parametrize(
    ("costs", "first", "count", "spans"),
    [
        ([9], 1, 4, []),
        ([99, 50, 20, 10, 10, 5, 5], 1, 4, [(1, 1), (2, 3), (4, 6)]),
        ([1, 1, 1, 1, 1], 3, 8, [(3, 3), (4, 4)]),
    ],
)
def test_spans_cover_the_levels_at_about_equal_cost(costs, first, count, spans):
    assert cluster.balanced_spans(costs, first, count) == spans


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ServerError, match=f"No Dask scheduler answers at {address}"):
            found({(0, 1)}, scheduler=address)


@pytest.mark.parametrize("scheduler", ["", 8786, "nonsense://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_what_is_no_address_is_refused(scheduler):
    with pytest.raises(InputError, match="tcp://host:8786"):
        found({(0, 1)}, scheduler=scheduler)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(CondTrussError, match="extra 'dask'"):
        found({(0, 1)}, scheduler="tcp://127.0.0.1:1")


@pytest.mark.slow
@pytest.mark.parametrize("pairs", [set(), {(0, 1)}, MANY_LEVELS, *map(graphs.clustered, range(4))])
def test_workers_follow_the_definition(client, pairs):
    assert found(pairs, scheduler=client) == naive.skylines(pairs)
    assert client.status == "running"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Email", "EAT"])
def test_real_graphs_by_address(client, data, name):
    edges = condtruss.read_edges(data / datasets.FILES[name])
    points = condtruss.skylines(edges, scheduler=client.scheduler.address)
    assert datasets.skylines_digest(points) == datasets.expected(data, name)["skyline_digest"]


@pytest.mark.slow
@pytest.mark.parametrize("killed", [1, 2])
def test_workers_killed_midway(monkeypatch, killed):
    """With both gone the graph is lost too, and is sent again to a new worker."""
    add = PointCollector.add

    def kill_and_add(points, level):
        while victims:
            psutil.Process(victims.pop()).kill()
        workers.scale(3)  # a nanny does not always manage to restart its worker
        add(points, level)

    monkeypatch.setattr(PointCollector, "add", kill_and_add)
    with start(2) as workers, distributed.Client(workers, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        victims = list(client.run(os.getpid).values())[:killed]
        assert len(victims) == killed
        assert found(MANY_LEVELS, scheduler=client) == naive.skylines(MANY_LEVELS)
    assert not victims


@pytest.mark.slow
def test_a_worker_with_another_version(client):
    def pretend(version):
        from importlib import metadata
        from types import SimpleNamespace

        from condtruss.index.decomposition import cluster

        cluster.metadata = SimpleNamespace(version=lambda name: version) if version else metadata

    address = min(client.nthreads())
    client.run(pretend, "0.0.1", workers=[address])
    try:
        with pytest.raises(ServerError, match=f"worker at {address} has condtruss 0.0.1 .* Install the same"):
            found(MANY_LEVELS, scheduler=client)
    finally:
        client.run(pretend, None, workers=[address])


@pytest.mark.slow
def test_a_budget_too_small_for_the_workers(client):
    with pytest.raises(InputError, match="--memory"):
        found(MANY_LEVELS, scheduler=client, memory=np.int64(1000))


@pytest.mark.slow
def test_a_scheduler_without_workers_and_a_closed_client(monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.3)
    with start(0) as empty:
        with (
            distributed.Client(empty, set_as_default=False) as client,
            pytest.raises(ServerError, match="has no workers"),
        ):
            found({(0, 1)}, scheduler=client)
        with pytest.raises(ServerError, match="is closed"):
            found({(0, 1)}, scheduler=client)


@pytest.mark.slow
def test_the_command_line_builds_on_a_cluster(client, things, command):
    things.link(MANY_LEVELS)
    graph = things.attach()
    with distributed.get_task_stream(client) as stream:
        assert command("build", "things", "--scheduler", client.scheduler.address).returncode == 0
    assert stream.data
    assert skylines_of(graph) == naive.skylines(MANY_LEVELS)
