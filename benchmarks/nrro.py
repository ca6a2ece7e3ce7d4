"""Speed and memory of the run-out solvers: `python -m benchmarks.nrro [time] [threads] [scaling]`."""

import hashlib
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.fft import rfft
from threadpoolctl import threadpool_limits

from benchmarks.nrro_baselines import Problem, fsolve_each_step, vectorized_newton
from benchmarks.timing import best_seconds, report
from schemas.arrays import Floats
from schemas.nrro import NrroLotRequest, NrroSimulateRequest, NrroSweepRequest
from solvers import nrro
from solvers.common.threads import ordered_map
from solvers.nrro.model.form_errors import stated_source
from solvers.nrro.model.kinematics import rolling_rates
from solvers.nrro.model.motion import AngleSteps, solve_motion
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.waves import combine_sources

SAMPLES_PER_REVOLUTION = 256
USUAL_REVOLUTIONS = 64
USUAL_BEARINGS = 2000
AGREEMENT_NM = 1e-3
RACES = ("inner", "outer")
RUNNING: dict[str, Any] = {
    "bearing": {
        "ball_count": 6,
        "ball_diameter_mm": 3.5,
        "pitch_diameter_mm": 12.5,
        "contact_angle_deg": 10,
        "inner_conformity": 0.52,
        "outer_conformity": 0.53,
    },
    "operation": {"speed_rpm": 3600, "preload_n": 10},
}


def wavy_bearing() -> dict[str, Any]:
    """Orders 1 to 10 on each race, at the paper's 0.1 µm."""
    random = np.random.default_rng(0)
    waviness = [
        {"surface": race, "order": order, "amplitude_um": 0.1, "phase_deg": random.uniform(0, 360)}
        for race in RACES
        for order in range(1, 11)
    ]
    return {**RUNNING, "waviness": waviness}


def lot_of(bearings: int) -> NrroLotRequest:
    waviness = [{"surface": race, "order": 1, "last_order": 10, "amplitude_um": 0.05} for race in RACES]
    scatter = {
        "ball_size_um": {"sigma": 0.02},
        "radial_clearance_um": {"sigma": 0.5},
        "preload_n": {"sigma": 1},
    }
    return NrroLotRequest.model_validate(
        {**RUNNING, "waviness": waviness, "scatter": scatter, "bearings": bearings, "seed": 1}
    )


def time_sweep(revolutions: int, baseline: Callable[[Problem], Floats] | None = None) -> Callable[[], Floats]:
    """Waviness, equilibrium and both spectra, by the solver or by a baseline. It returns the motion in µm."""
    request = NrroSimulateRequest(**wavy_bearing())
    bearing = apply_preload(request.bearing, request.operation.preload_n)
    waves = combine_sources(map(stated_source, request.waviness), bearing.ball_count, "inner")
    step = np.array(rolling_rates(request.bearing, "inner", bearing.contact_angle)) / SAMPLES_PER_REVOLUTION
    steps = revolutions * SAMPLES_PER_REVOLUTION

    def run() -> Floats:
        if baseline is None:
            motion = solve_motion(bearing, waves, AngleSteps(np.zeros(3), step, steps)).position * 1e6
        else:
            motion = baseline(Problem(bearing, waves, 2 * np.pi * np.outer(np.arange(steps), step)))
        np.abs(rfft(motion[::2]))
        return motion

    return run


def against_baselines() -> None:
    ours = time_sweep(USUAL_REVOLUTIONS)
    for name, baseline, rounds, target in (
        ("NumPy", vectorized_newton, 30, 20),
        ("fsolve", fsolve_each_step, 3, 300),
    ):
        theirs = time_sweep(USUAL_REVOLUTIONS, baseline)
        difference_nm = np.abs(theirs() - ours()).max() * 1e3
        if difference_nm > AGREEMENT_NM:
            raise SystemExit(f"{name} and the solver differ by {difference_nm:.2g} nm.")
        work = f"Time sweep against {name} (within {difference_nm:.1g} nm)"
        report(work, *best_seconds(theirs, ours, rounds=rounds), target)


def on_two_threads() -> None:
    grid = {"preload_n": list(range(10, 81, 10)), "radial_clearance_um": list(range(1, 9))}
    jobs = {
        "Sweep of 64 points": partial(nrro.sweep, NrroSweepRequest(**wavy_bearing(), sweep=grid)),
        f"Lot of {10 * USUAL_BEARINGS}": partial(nrro.lot, lot_of(10 * USUAL_BEARINGS)),
    }
    for name, job in jobs.items():
        if job(threads=1) != job(threads=2):
            raise SystemExit(f"{name}: two threads give another answer.")
        # Hashing shares nothing and releases the GIL, so it shows what two threads can gain here and now.
        contenders = job, partial(job, threads=2), partial(_hash, 1), partial(_hash, 2)
        *times, one, two = best_seconds(*contenders, rounds=9)
        report(f"{name} on two threads (hashing gains {one / two:.2f}x)", *times, target=1.7)


def _hash(threads: int) -> None:
    list(ordered_map(hashlib.sha512, [bytes(2**24)] * 16, threads))


def at_ten_times_the_size() -> None:
    sizes: dict[str, list[Callable[[], object]]] = {
        f"Time sweep of {USUAL_REVOLUTIONS} revolutions": [
            time_sweep(n * USUAL_REVOLUTIONS) for n in (1, 10)
        ],
        f"Lot of {USUAL_BEARINGS}": [partial(nrro.lot, lot_of(n * USUAL_BEARINGS)) for n in (1, 10)],
    }
    for name, jobs in sizes.items():
        (short, long) = best_seconds(*jobs, rounds=3)
        (small, large) = map(_peak_megabytes, jobs)
        print(
            f"{name}, and ten times that: {short * 1e3:.4g} and {long * 1e3:.4g} ms ({long / short:.1f}x), "
            f"{small:.1f} and {large:.1f} MB"
        )


def _peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parts = {"time": against_baselines, "threads": on_two_threads, "scaling": at_ten_times_the_size}
    threadpool_limits(1)
    nrro.warm_up()
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
