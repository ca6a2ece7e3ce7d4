"""How a worker process is started. Importing this loads no solver."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from workers.settings import Settings
from workers.supervision.processes import Part, python_module

_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_TIME_TO_HAND_BACK_S = 5.0


def worker_part(
    settings: Settings,
    environment: Mapping[str, str],
    queues: Sequence[str],
    slots: int | None = None,
    lazy: bool = False,
) -> Part:
    slots = slots or (settings.long_slots if "long" in queues else settings.quick_slots)
    arguments = [*queues, f"--slots={slots}", *(["--lazy"] if lazy else [])]
    return Part(
        f"worker-{'-'.join(queues)}",
        python_module("workers.worker", *arguments),
        {
            **_kernel_cache(),
            **environment,
            # Otherwise BLAS takes every core in every slot, and results could depend on the machine.
            **dict.fromkeys(_BLAS_THREADS, "1"),
        },
        stop_timeout_s=settings.shutdown_grace_s + _TIME_TO_HAND_BACK_S,
    )


def _kernel_cache() -> dict[str, str]:
    """numba caches beside the source or else under the home folder, and fails if it can do neither."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    nearest = next(folder for folder in (user_cache, *user_cache.parents) if folder.exists())
    if "NUMBA_CACHE_DIR" in os.environ or any(
        os.access(p, os.W_OK) for p in (Path(__file__).parent, nearest)
    ):
        return {}
    return {"NUMBA_CACHE_DIR": tempfile.mkdtemp(prefix="hddmech-kernels-")}
