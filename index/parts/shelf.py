"""A temporary folder for what waits its turn."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from condtruss.runtime.errors import CondTrussError


class Shelf:
    """Keeps one object for each kind and part number. Only its user can read it, and leaving deletes it."""

    def __enter__(self) -> Self:
        with _explained():
            self._folder = tempfile.TemporaryDirectory(prefix="condtruss-parts-", ignore_cleanup_errors=True)
        return self

    def __exit__(self, *error: object) -> None:
        self._folder.cleanup()

    def put(self, kind: str, number: int, item: object) -> None:
        with _explained(), Path(self._folder.name, f"{kind}-{number}").open("wb") as file:
            pickle.dump(item, file, protocol=5)

    def get(self, kind: str, number: int) -> Any:
        with _explained(), Path(self._folder.name, f"{kind}-{number}").open("rb") as file:
            return pickle.load(file)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CondTrussError(
            f"The parts of the graph cannot be kept in the temporary folder ({error}). "
            "Set TMPDIR to a folder on a disk with more room."
        ) from error
