import os
import socket
import sys
from collections import Counter
from concurrent.futures import CancelledError

import numpy as np
import psutil
import pytest

import condtruss
from benchmarks import datasets
from condtruss.index.decomposition import cluster
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.partitioned.rounds import Task
from condtruss.index.partitioned.upper_bounds import UpperBounds
from condtruss.runtime.errors import CondTrussError, InputError, ServerError
from tests import graphs, naive
from tests.databases import skylines_of

distributed = pytest.importorskip("distributed")

MANY_LEVELS = graphs.clustered(1, 40, 12) | {
    arc for size in range(3, 14) for arc in graphs.clique(range(100 * size, 101 * size))
}
ENTANGLED = MANY_LEVELS | graphs.clustered(2, 40, 40)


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


@pytest.fixture
def tasks(monkeypatch):
    made, submit = [], cluster.DaskExecutor._submit

    def noting(executor, *task):
        made.append(Task(*task))
        return submit(executor, *task)

    monkeypatch.setattr(cluster.DaskExecutor, "_submit", noting)
    return made


def found(pairs, **options):
    arcs = graphs.as_arcs(pairs)
    return graphs.skylines_by_arc(arcs, decompose(arcs, **options))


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
    points = condtruss.skylines(edges, scheduler=client.scheduler.address, memory=50 * len(edges))
    assert datasets.skylines_digest(points) == datasets.expected(data, name)["skyline_digest"]


@pytest.mark.slow
def test_only_changes_travel_after_the_first_round(client, tasks):
    assert found(ENTANGLED, scheduler=client) == naive.skylines(ENTANGLED)
    assert set(Counter(task.number for task in tasks if task.state).values()) == {1}
    assert any(not task.state for task in tasks)


@pytest.mark.slow
@pytest.mark.parametrize(("killed", "after"), [(1, 8), (2, 1)])
def test_workers_killed_midway(monkeypatch, tasks, killed, after):
    """The partitions of a dead worker are sent again, and no others."""
    record = UpperBounds.record

    def record_and_kill(bounds, fallen):
        record(bounds, fallen)
        while victims and bounds.time >= after:
            psutil.Process(victims.pop()).kill()
        if not victims:
            workers.scale(3)  # a nanny does not always manage to restart its worker

    monkeypatch.setattr(UpperBounds, "record", record_and_kill)
    with start(2) as workers, distributed.Client(workers, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        victims = list(client.run(os.getpid).values())[:killed]
        assert len(victims) == killed
        assert found(ENTANGLED, scheduler=client) == naive.skylines(ENTANGLED)
    assert not victims
    sent = Counter(task.number for task in tasks if task.state).values()
    assert max(sent) > 1
    assert killed == 2 or min(sent) == 1


@pytest.mark.slow
def test_a_partition_that_is_lost_every_time_ends_the_build(client, monkeypatch):
    def lose(client, future):
        raise CancelledError

    monkeypatch.setattr(cluster, "_result", lose)
    with pytest.raises(ServerError, match="died repeatedly on one partition"):
        found(MANY_LEVELS, scheduler=client)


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
