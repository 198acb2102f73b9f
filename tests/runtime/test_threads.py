import os

import pytest

from condtruss.runtime import cgroups
from condtruss.runtime.threads import thread_count


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("quotas", "count"),
    [
        ({"pod/job": 200_000}, 2),
        ({"pod": 250_000, "pod/job": None}, 3),
        ({"pod": 400_000, "pod/job": 800_000}, 4),
        ({"": 10_000}, 1),  # a container that shows only its own group
        ({"pod/job": 10**8}, 64),
        ({"pod/job": None}, 64),
        ({}, 64),
    ],
)
def test_the_default_is_within_the_cpu_quota(tmp_path, monkeypatch, version, quotas, count):
    (tmp_path / "cgroup").write_text("0::/pod/job" if version == 2 else "5:cpuset:/\n4:cpu,cpuacct:/pod/job")
    for group, quota in quotas.items():
        folder = tmp_path / ("cpu" if version == 1 else "") / group
        folder.mkdir(parents=True, exist_ok=True)
        if version == 2:
            (folder / "cpu.max").write_text(f"{quota or 'max'} 100000\n")
        else:
            (folder / "cpu.cfs_quota_us").write_text(f"{quota or -1}\n")
            (folder / "cpu.cfs_period_us").write_text("100000\n")
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (thread_count(None), thread_count(7)) == (count, 7)


def test_a_whole_float_is_a_number_of_threads():
    assert repr(thread_count(2.0)) == "2"
