import psutil
import pytest

from condtruss.runtime import cgroups, memory
from condtruss.runtime.errors import InputError


@pytest.mark.parametrize(
    ("size", "count"),
    [
        (7, 7),
        ("7", 7),
        (8e9, 8 * 10**9),
        ("8G", 2**33),
        (" 1.5 GiB ", 3 * 2**29),
        ("512mb", 2**29),
        ("1k", 1024),
        ("2T", 2**41),
    ],
)
def test_sizes_become_bytes(size, count):
    assert memory.size_in_bytes(size) == count


@pytest.mark.parametrize("size", ["", "G", "0G", "-1G", "8X", "1e9", "9" * 40, 0, 2.5, True, None])
def test_what_is_no_size_is_refused(size):
    with pytest.raises(InputError, match="such as 512M or 8G"):
        memory.size_in_bytes(size)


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
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIPS", tmp_path / "cgroup")
    assert (memory.total_bytes(), memory.available_bytes()) == (1000, 350)
    (tmp_path / folder / "pod" / "memory.stat").unlink()
    assert memory.available_bytes() == 1000
    (tmp_path / "cgroup").unlink()
    assert memory.total_bytes() == psutil.virtual_memory().total
