import subprocess
import sys

import pytest

from condtruss.index.peeling.cascade import peel_to
from condtruss.runtime import numba_internals

KERNELS = """
import numpy as np
from condtruss.runtime import numba_internals
from condtruss.runtime.compiler import inlined_step, kernel
{breakage}
@inlined_step
def double(number):
    return 2 * number
@kernel
def total(numbers):
    return double(numbers[0]) + double(1)
print(total(np.array([20])), total.stats.cache_path is not None, len(numba_internals.MISSING) > 0)
"""


def test_this_numba_has_every_private_interface_that_we_use():
    assert peel_to.stats.cache_path
    assert numba_internals.MISSING == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "breakage",
    [
        "numba_internals.importlib = None",
        "import numba.core.caching as caching; caching.FunctionCache.__init__ = lambda self: None",
    ],
    ids=["all are gone", "the cache has changed"],
)
def test_kernels_work_without_the_private_interfaces(tmp_path, breakage):
    (script := tmp_path / "kernels.py").write_text(KERNELS.format(breakage=breakage))
    assert subprocess.check_output([sys.executable, script], text=True).split() == ["42", "False", "True"]
