"""The one way in which kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_njit: Any = numba.njit


def _compile(function: _Function, **options: Any) -> _Function:
    return cast(_Function, _njit(error_model="numpy", _nrt=False, **options)(function))


def kernel(function: _Function) -> _Function:
    """A kernel that Python calls. It allocates nothing, so arrays pass through it without reference counting.

    Numba's cache only watches a kernel's own file: after editing a `step` that another file uses, delete __pycache__.
    """
    return _compile(function, cache=True, nogil=True)


def reduction(function: _Function) -> _Function:
    """A kernel whose floating-point minima and maxima may be reordered, so that they vectorise. No NaN may enter."""
    return _compile(function, cache=True, nogil=True, fastmath={"nnan", "nsz", "reassoc", "contract"})


def step(function: _Function) -> _Function:
    """A part of a kernel, inlined into it."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
