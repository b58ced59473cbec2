"""Allocator settings for processes that handle one large problem after another."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def keep_freed_memory() -> None:
    """Have glibc keep up to 128 MiB for reuse. Faulting it in afresh takes longer than reading a problem from Redis."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, 2**27)
        mallopt(_M_MMAP_THRESHOLD, 2**25)
        mallopt(_M_ARENA_MAX, 1)  # or each thread would keep its own
