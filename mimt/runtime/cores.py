"""How many things can run at once."""

import os

# Tells a worker process its share, where several work side by side.
CORES_VARIABLE = "_MIMT_CORES"


def usable_cores() -> int:
    """Count the cores that this process may use, which can be fewer than the machine has."""
    if share := os.environ.get(CORES_VARIABLE):
        return int(share)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
