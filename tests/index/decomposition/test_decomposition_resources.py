import threading
import time

import numpy as np
import pytest

from condtruss.index.decomposition import budget
from condtruss.index.decomposition.budget import check_fits
from condtruss.index.decomposition.decompose import decompose
from condtruss.runtime.errors import InputError
from condtruss.runtime.threads import Threads
from tests import graphs


def test_a_graph_over_the_budget_is_refused_with_the_estimate_and_the_option():
    with pytest.raises(InputError, match=r"30,000,000 arcs need about \d\.\d GiB.*is 1\.0 GiB.*--memory"):
        check_fits(30_000_000, 1_600_000, 2**30)
    with pytest.raises(InputError, match="memory="):
        decompose(graphs.as_arcs({(0, 1)}), memory=10)
    check_fits(np.int32(30_000_000), 1_600_000, np.int64(2**34))


def test_the_default_budget_is_what_is_available(monkeypatch):
    monkeypatch.setattr(budget, "available_bytes", lambda: 10 * 2**20)
    check_fits(1_000, 100, None)
    with pytest.raises(InputError, match=r"9\.0 MiB is available"):
        check_fits(1_000_000, 100, None)


def test_too_many_arcs_are_refused():
    with pytest.raises(InputError, match="at most 2,147,483,647 arcs"):
        check_fits(2**31, 10, 2**60)


@pytest.mark.parametrize("memory", [0, -1, 1.5, "4 gallons", True])
def test_a_bad_budget_is_refused(memory):
    with pytest.raises(InputError, match="whole number of bytes"):
        decompose(graphs.as_arcs({(0, 1)}), memory=memory)


def test_threads_give_way_to_the_budget():
    for_two = 1000 * (budget.BYTES_PER_ARC + budget.BYTES_PER_ARC_AND_THREAD)
    assert budget.plan(1000, 0, for_two + 7, threads=8) == (2, 7)
    assert budget.plan(1000, 0, 2**30, threads=8).threads == 8


@pytest.mark.parametrize("count", [1, 2, 3])
def test_results_come_in_order_from_no_more_threads_than_asked(count):
    def work(number):
        time.sleep(number % 3 / 1000)
        return number, threading.get_ident()

    with Threads(count) as threads:
        for results in (threads.run, threads.stream):
            numbers, idents = zip(*results(lambda n=n: work(n) for n in range(30)), strict=True)
            assert numbers == tuple(range(30))
            assert len(set(idents)) <= count


def test_tasks_run_side_by_side():
    meeting = threading.Barrier(3, timeout=60)
    with Threads(3) as threads:
        assert sorted(threads.run([meeting.wait] * 3)) == [0, 1, 2]


def test_a_failure_in_any_thread_reaches_the_caller():
    with Threads(2) as threads, pytest.raises(ZeroDivisionError):
        threads.run([lambda: 1, lambda: 1 / 0, lambda: 2])


def test_an_interrupt_ends_the_threads_before_the_tasks_run_out():
    caller, before, drawn = threading.get_ident(), set(threading.enumerate()), []

    def work():
        if threading.get_ident() == caller:
            raise KeyboardInterrupt
        time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt), Threads(2) as threads:
        list(threads.stream(drawn.append(number) or work for number in range(1000)))
    assert len(drawn) < 1000
    assert set(threading.enumerate()) <= before


def test_work_is_shared_with_idle_threads_alone():
    go_on = threading.Event()
    with Threads(3) as threads:
        assert [threads.shares(work, 10) for work in (0, 25, 1000)] == [1, 2, 3]
        assert threads.run([go_on.wait, lambda: (threads.shares(1000, 10), go_on.set())[0]]) == [True, 1]


@pytest.mark.parametrize("length", [0, 1, 2**18 + 1, 10**7])
def test_chunks_hold_every_item_once(length):
    with Threads(3) as threads:
        chunks = threads.chunks(length)
    assert [0, *(chunk.stop for chunk in chunks)] == [*(chunk.start for chunk in chunks), length]
