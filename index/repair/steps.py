"""How the steps of the repair kernels are compiled."""

from numba.extending import register_jitable

from condtruss.index.compiler import Function


def step(function: Function) -> Function:
    """Compile once, for kernels to call. It may not allocate, and so counts no references to its arrays.

    The steps take some twenty arrays, and counting those references costs more than most steps do.
    """
    return register_jitable(_nrt=False, error_model="numpy")(function)
