"""How the repair kernels and their steps are compiled: without reference counts, and so unable to allocate.

They pass some twenty arrays around, and counting those references would cost more than most steps do.
"""

from typing import Any, cast

import numba
from numba.core.types import unliteral

from condtruss.index.compiler import Function, kernel


def uncounted_kernel(function: Function) -> Function:
    compiled = kernel(function)
    getattr(compiled, "targetoptions", {})["_nrt"] = False
    return compiled


def step(function: Function) -> Function:
    """Compile for kernels alone to call."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(error_model="numpy", **options)(function)
    # Left alone, Numba compiles another copy for every constant, and every counter's first value, passed in.
    if resolve := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda types, named: resolve(tuple(map(unliteral, types)), named)
    return cast(Function, compiled)
