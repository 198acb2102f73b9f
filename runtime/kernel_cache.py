"""Compiled kernels on disk, keyed on all the source that they can contain.

Numba's own key is the kernel's file alone, yet the machine code also holds what the kernel calls and the
constants that it reads. All of those come from modules that its module imports, directly or not.
"""

import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_ROOT = Path(__file__).parents[1]
# Parsing the files would take many times as long, at every start.
_IMPORT = re.compile(r"^ *(?:from|import) (condtruss[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """A digest of the module's source and that of all the package's modules that it imports, however deep."""
    texts, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in texts:
            texts[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256("\0".join(texts[name] for name in sorted(texts)).encode()).hexdigest()[:16]


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """The module's source, empty if it is no module, and the names in its imports that could be modules."""
    path = _ROOT.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py") if path != _ROOT else ():
        with suppress(FileNotFoundError, NotADirectoryError):
            text, imported = file.read_text("utf-8"), []
            for origin, names in _IMPORT.findall(text):
                imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
            return text, imported
    return "", []


class KernelCache(FunctionCache):
    """Numba's cache with the digest in its file names, since even opening an outdated index can fail."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._source, self._digest = Path(function.__code__.co_filename), source_digest(function.__module__)
        name = f"{self._source.stem}.{self._digest}.{function.__name__}.{sys.implementation.cache_tag}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, self._digest)

    def save_overload(self, sig: Any, data: Any) -> None:
        """Save a compiled kernel. Delete what older versions of its module, and vanished modules, left."""
        with suppress(OSError):  # a full disk costs only the next start's time
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
            for file in Path(self.cache_path).glob("*.nb[ic]"):
                module, digest, *_ = file.name.split(".")
                is_outdated = module == self._source.stem and digest != self._digest
                if is_outdated or not self._source.with_stem(module).exists():
                    file.unlink(missing_ok=True)
