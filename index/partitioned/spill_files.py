"""Temporary files for the partitions that are not in memory."""

import pickle
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from filelock import FileLock

from condtruss.runtime.errors import CondTrussError

_PREFIX, _LOCK = "condtruss-parts-", "lock"


class SpillFiles:
    """A private temporary folder with one object for each kind and partition. Leaving deletes it."""

    def __enter__(self) -> Self:
        with _explained():
            self._folder = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
            self._lock = FileLock(Path(self._folder.name, _LOCK))
            self._lock.acquire()
        _delete_abandoned(Path(self._folder.name))
        return self

    def __exit__(self, *error: object) -> None:
        self._lock.release()
        self._folder.cleanup()

    def put(self, kind: str, number: int, item: object) -> None:
        with _explained(), Path(self._folder.name, f"{kind}-{number}").open("wb") as file:
            pickle.dump(item, file, protocol=5)

    def get(self, kind: str, number: int) -> Any:
        with _explained(), Path(self._folder.name, f"{kind}-{number}").open("rb") as file:
            return pickle.load(file)


def _delete_abandoned(own: Path) -> None:
    """Delete this user's folders that hold partitions and are not locked: their processes were killed."""
    for folder in own.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):  # also if the lock is held
            is_ours = not folder.is_symlink() and folder.stat().st_uid == own.stat().st_uid
            if is_ours and (folder / _LOCK).exists() and any(folder.glob("part*")):
                with FileLock(folder / _LOCK, timeout=0):
                    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _explained() -> Iterator[None]:
    """Turn a failure of the disk into an error that says what to do."""
    try:
        yield
    except OSError as error:
        raise CondTrussError(
            f"The partitions of the graph cannot be kept in the temporary folder ({error}). "
            "Set TMPDIR to a folder on a disk with more room."
        ) from error
