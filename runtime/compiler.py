"""The decorators that compile kernels with Numba.

A kernel cannot allocate: its caller passes in every array. So it needs no reference counts, which would slow
both the kernel and its compilation.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from condtruss.runtime.numba_internals import cache_on_disk, ignore_literals, known_options

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and cache it. It releases the GIL, so threads can overlap."""
    compiled = _compiled(function, nogil=True)
    cache_on_disk(compiled, function)
    return compiled


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It needs no entry from Python, and no cache of its own."""
    return _compiled(function, **known_options(no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Copy a function's source into each calling kernel, for the small steps of hot loops."""
    return cast(Function, numba.njit(inline="always")(function))


def inlined_step(function: Function) -> Function:
    """Compile a step once and copy the result into its callers. For a large one that beats `inlined`."""
    return _compiled(function, **known_options(no_cpython_wrapper=True, forceinline=True))


def _compiled(function: Function, **options: Any) -> Function:
    options |= known_options(_nrt=False, no_cfunc_wrapper=True)
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    ignore_literals(dispatcher)
    return cast(Function, dispatcher)
