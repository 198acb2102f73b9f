"""Every use of Numba's private interfaces. Each makes starting or compiling quicker, and changes no result.

If a release of Numba lacks one, we do without it. `MISSING` names those, and a test expects it to be empty.
"""

import importlib
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from numba import types

from condtruss.runtime.kernel_cache import delete_outdated, first_compilation, source_digest

MISSING: list[str] = []


def _find(module: str, name: str) -> Any:
    """Return an attribute of a module of `numba.core`, or None if this release lacks it."""
    try:
        return attrgetter(name)(importlib.import_module(f"numba.core.{module}"))
    except (ImportError, AttributeError):
        MISSING.append(f"{module}.{name}")
        return None


def known_options(**options: bool) -> dict[str, bool]:
    """Keep those of these undocumented options of `njit` that this release has."""
    return {name: value for name, value in options.items() if _find("cpu", f"CPUTargetOptions.{name}")}


def ignore_literals(dispatcher: Any) -> None:
    """Stop Numba from compiling another copy for each constant, or counter's first value, that is passed."""
    if resolve := _find("dispatcher", "Dispatcher.get_call_template"):
        dispatcher.get_call_template = lambda kinds, named: resolve(
            dispatcher, tuple(map(types.unliteral, kinds)), named
        )


def cache_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Keep the compiled function on disk, under a digest of all the source that it can contain.

    The fallback is no cache, since Numba's `cache=True` would run old code after a callee has changed.
    """
    needed = (
        _find("caching", "FunctionCache"),
        _find("caching", "IndexDataCacheFile"),
        _find("compiler_lock", "global_compiler_lock"),
    )
    if all(needed):
        try:
            with suppress(RuntimeError):  # nowhere to write: a read-only install and no home
                _attach_cache(dispatcher, function, *needed)
        except (AttributeError, TypeError) as error:
            MISSING.append(f"caching: {error}")


def _attach_cache(
    dispatcher: Any, function: Callable[..., Any], cache_class: Any, file_class: Any, compiler_lock: Any
) -> None:
    cache, source = cache_class(function), Path(function.__code__.co_filename)
    folder, digest = Path(cache.cache_path), source_digest(function.__module__)
    save, compile_or_load = cache.save_overload, dispatcher.compile
    # The digest is in the files' names, since even opening an outdated index can fail.
    name = f"{source.stem}.{digest}.{function.__name__}.{sys.implementation.cache_tag}"

    def save_and_tidy(signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start's time
            save(signature, compiled)
            delete_outdated(folder, source, digest)

    def compile_once(signature: Any) -> Any:
        with ExitStack() as held:
            held.enter_context(compiler_lock)
            if not (folder / f"{name}.nbi").exists():
                held.enter_context(first_compilation(folder))
            return compile_or_load(signature)

    _replace(cache, "_cache_file", file_class(str(folder), name, digest))
    _replace(cache, "save_overload", save_and_tidy)
    _replace(dispatcher, "_cache", cache)
    _replace(dispatcher, "compile", compile_once)


def _replace(owner: Any, name: str, value: Any) -> None:
    """Set an attribute, or raise AttributeError if Numba no longer has it and so would not read it."""
    getattr(owner, name)
    setattr(owner, name, value)
