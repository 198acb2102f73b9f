"""The key, the lock and the cleaning of the cache of compiled kernels.

Numba's own key is the kernel's file alone, yet the machine code also holds what the kernel calls and the
constants that it reads. All of those come from modules that its module imports, directly or not.
"""

import gc
import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock

from condtruss.runtime.terminal import note

_ROOT = Path(__file__).parents[1]
_SECONDS_TO_WAIT = 60
_compiling: list[Path] = []  # guarded by Numba's lock
# Parsing the files would take many times as long, at every start.
_IMPORT = re.compile(r"^ *(?:from|import) (condtruss[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@cache
def source_digest(module: str) -> str:
    """Hash the source of a module and of all the package's modules that it imports, directly or not."""
    texts, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in texts:
            texts[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256("\0".join(texts[name] for name in sorted(texts)).encode()).hexdigest()[:16]


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """Return a module's source, empty if there is none, and the imported names that could be modules."""
    path = _ROOT.joinpath(*module.split(".")[1:])
    for file in (path.with_suffix(".py"), path / "__init__.py") if path != _ROOT else ():
        with suppress(FileNotFoundError, NotADirectoryError):
            text, imported = file.read_text("utf-8"), []
            for origin, names in _IMPORT.findall(text):
                imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))]
            return text, imported
    return "", []


@contextmanager
def first_compilation(folder: Path) -> Iterator[None]:
    """Tell the user that kernels are being compiled, and wait for a process that compiles in this folder."""
    if _compiling:  # this kernel is called by another
        yield
        return
    with ExitStack() as held:
        _compiling.append(folder)
        held.callback(_compiling.pop)
        _announce()
        if gc.isenabled():  # searching the compiler's many objects for cycles would add an eighth to its time
            gc.disable()
            held.callback(gc.enable)
        with suppress(OSError):  # also after the wait: compiling twice only costs time
            held.enter_context(FileLock(folder / "compiling.lock", timeout=_SECONDS_TO_WAIT))
        yield


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        note("Compiling the algorithms for this machine, which takes some seconds; this happens once.")


def delete_outdated(folder: Path, source: Path, digest: str) -> None:
    """Delete the cached kernels of this source file's older versions, and of files that no longer exist."""
    for file in folder.glob("*.nb[ic]"):
        module, its_digest, *_ = file.name.split(".")
        if (module == source.stem and its_digest != digest) or not source.with_stem(module).exists():
            file.unlink(missing_ok=True)
