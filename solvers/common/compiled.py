"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from numba import njit

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Lets loops vectorize and fuse multiply-adds, but keeps NaN and infinity meaningful.
_SAFE_FAST_MATH = {"arcp", "contract", "nsz", "reassoc"}


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile on first use, cache on disk, and release the GIL so that a job's heartbeat keeps going.

    numba checks only the kernel's own file for changes, so kernels that call each other share a file.
    """
    return njit(cache=True, nogil=True, error_model="numpy", fastmath=_SAFE_FAST_MATH)(function)
