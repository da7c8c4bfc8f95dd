"""How many cores and how much memory this process may use."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

try:
    import resource
except ImportError:
    resource = None  # type: ignore[assignment]

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")

# The allocator, the interpreter and other processes need some of what is left.
_USABLE_SHARE = 0.9


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> int:
    """Bytes that can still be allocated: the least that the system, cgroups and rlimits allow."""
    least = min([*_left_in_system(), *_left_in_cgroup(), *_left_in_rlimit()], default=1 << 62)
    return max(0, int(least * _USABLE_SHARE))


def _numbers(path: Path) -> dict[str, int]:
    """The numeric ``name value`` lines of a file."""
    with suppress(OSError):
        rows = [line.split() for line in path.read_text(errors="replace").splitlines()]
        return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}
    return {}


def _left_in_system() -> Iterator[int]:
    if kilobytes := _numbers(PROC / "meminfo").get("MemAvailable"):
        yield kilobytes * 1024
    else:
        with suppress(AttributeError, OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2


def _left_in_cgroup() -> Iterator[int]:
    try:
        memberships = (PROC / "self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in memberships:
        _, controllers, name = line.split(":", 2)
        if not controllers:
            root, files = CGROUPS, ("memory.max", "memory.current", "inactive_file")
        elif "memory" in controllers.split(","):
            root = CGROUPS / "memory"
            files = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (root / each for each in (group, *group.parents)):
            with suppress(OSError, ValueError):
                limit = int((folder / files[0]).read_text())
                if limit < 1 << 60:
                    # Inactive file pages count as used, but the kernel gives them back.
                    cache = _numbers(folder / "memory.stat").get(files[2], 0)
                    yield limit - int((folder / files[1]).read_text()) + cache


def _left_in_rlimit() -> Iterator[int]:
    if resource is None:
        return
    for kind, usage in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            yield limit - 1024 * _numbers(PROC / "self/status").get(usage, 0)
