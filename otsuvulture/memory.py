"""Refusing work that cannot fit in memory, before the system kills the process for it."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from otsuvulture.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: int, subject: str, remedy: str) -> None:
    """Raise if so many bytes are plainly not to be had."""
    if needed > (available := min(_limits(), default=needed)):
        raise InputError(
            f"{subject} would need about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{available / 1e9:,.1f} GB; {remedy}."
        )


def _limits() -> Iterator[int]:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the physical memory
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[1]
    else:
        import resource

        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            yield limit
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            yield int(Path(path).read_text("ascii"))
    with suppress(OSError):
        text = Path("/proc/meminfo").read_text("ascii")
        if free := re.findall(r"(?:MemAvailable|SwapFree): *(\d+) kB", text):
            yield 1024 * sum(map(int, free))
