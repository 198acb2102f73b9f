import psutil
import pytest

from condtruss.runtime import memory


@pytest.mark.parametrize(
    ("membership", "folder", "names", "unlimited"),
    [
        ("0::/pod/job", "", ("memory.max", "memory.current", "inactive_file"), "max"),
        (
            "5:cpu:/\n4:memory:/pod/job",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
            2**63,
        ),
    ],
)
def test_the_limit_of_an_enclosing_control_group_counts(
    tmp_path, monkeypatch, membership, folder, names, unlimited
):
    (tmp_path / "cgroup").write_text(membership)
    for group, limit in (("pod", 1000), ("pod/job", unlimited)):
        path = tmp_path / folder / group
        path.mkdir(parents=True)
        (path / names[0]).write_text(f"{limit}\n")
        (path / names[1]).write_text("700\n")
        (path / "memory.stat").write_text(f"anon 650\n{names[2]} 50\n")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "OWN_CGROUPS", tmp_path / "cgroup")
    assert (memory.total_bytes(), memory.available_bytes()) == (1000, 350)
    (tmp_path / folder / "pod" / "memory.stat").unlink()
    assert memory.available_bytes() == 1000
    (tmp_path / "cgroup").unlink()
    assert memory.total_bytes() == psutil.virtual_memory().total
