"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that it may run on, or fewer under a container's CPU quota, rounded up."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min([cores, *(math.ceil(quota) for quota in _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In cores. A limit on any group above ours holds for us too."""
    for group in _own_groups(root):
        for name in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or a quota of "max"
                quota, period = (root / "sys/fs/cgroup" / name / "cpu.max").read_text().split()
                yield int(quota) / int(period)
            with suppress(OSError, ValueError):  # version 1 of cgroups, where -1 is no quota
                folder = root / "sys/fs/cgroup/cpu" / name
                if (allowed := int((folder / "cpu.cfs_quota_us").read_text())) > 0:
                    yield allowed / int((folder / "cpu.cfs_period_us").read_text())


def _own_groups(root: Path) -> Iterator[PurePosixPath]:
    yield PurePosixPath()  # inside a container, the top of the tree is its own group
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                yield PurePosixPath(group.lstrip("/"))
