"""Python loads this into each process that a test with the `gate` fixture starts. See ../gate.py."""

import os
import sys
import time
from pathlib import Path


def hold_lots_at_the_gate():
    import solvers.nrro
    from solvers.common import reporter
    from workers import logs

    real_lot = solvers.nrro.lot

    def held_lot(request, progress, *, threads, checkpoints):
        gate = Path(os.environ["TEST_GATE_FOLDER"]) / logs.job_id.get()
        logs.log("solver_called", resumed=bool(checkpoints))

        def held_progress(fraction, message):
            while checkpoints and not gate.exists():
                progress(fraction, "Held at the gate")
                time.sleep(0.05)
            progress(fraction, message)

        return real_lot(request, held_progress, threads=threads, checkpoints=checkpoints)

    reporter.CHECKPOINT_INTERVAL_S = 0
    solvers.nrro.lot = held_lot


if "workers.worker" in sys.orig_argv and "long" in sys.orig_argv:
    hold_lots_at_the_gate()
