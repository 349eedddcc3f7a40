"""The C allocator's setting that lets one solve's matrices reuse the memory of the last."""

import ctypes
import functools
import os
import platform

# Exact: the parameter numbers of `mallopt`, from glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
# Sourced: mallopt(3) gives 32 MiB as the upper limit of the threshold on 64-bit systems.
_MAX_REUSED_BYTES = 30 << 20


@functools.cache
def reuse_freed_matrices() -> None:
    """Ask glibc, once for the process, to keep freed blocks of up to 30 MiB for reuse.

    By default it returns large blocks to the system. Every influence matrix then comes as new
    pages, and the page faults cost more than computing the coefficients. glibc raises the same two
    thresholds by itself once it has freed a block of that size. Nothing is allocated here. Other C
    libraries, and thresholds that the user has set in the environment, are left alone.
    """
    tuned = "glibc.malloc" in os.environ.get("GLIBC_TUNABLES", "") or any(
        name in os.environ for name in ("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_")
    )
    if tuned or platform.system() != "Linux":
        return
    libc = ctypes.CDLL(None)
    if hasattr(libc, "gnu_get_libc_version") and libc.mallopt(_M_MMAP_THRESHOLD, _MAX_REUSED_BYTES):
        libc.mallopt(_M_TRIM_THRESHOLD, 2 * _MAX_REUSED_BYTES)
