"""The speed and memory of `nrro/measure`, against plain NumPy: `python -m benchmarks.traces`."""

import tracemalloc
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds
from schemas.arrays import Floats
from schemas.datasets.column import Column
from schemas.nrro import NrroMeasureRequest
from solvers import nrro

SHAFT_HZ = 120


def generated_trace(samples: int, samples_a_turn: int) -> tuple[Floats, Floats]:
    """The probe in nm and the index in V, of a spindle whose speed wanders by 0.1%."""
    steady = np.arange(samples) / (samples_a_turn + 0.3)
    turns = steady + 0.01 * np.sin(steady / 20) + 0.05 * np.sin(steady / 170)
    angles = 2 * np.pi * turns
    moving = 10 * np.cos(0.47 * angles) + np.random.default_rng(0).normal(0, 2, samples)
    probe = 2000 * np.cos(angles) + 60 * np.cos(2 * angles + 1) + moving + 100 * steady / steady[-1]
    return probe, 2.5 + 2.5 * np.tanh(samples_a_turn / 10 * np.sin(angles))


def plain_numpy(probe: Floats, index: Floats, samples_a_turn: int) -> tuple[float, Floats]:
    """Resample between the index pulses, average over the turns, and take the spectrum of the rest."""
    before = np.flatnonzero((index[:-1] < 2.5) & (index[1:] >= 2.5))
    edges = before + (2.5 - index[before]) / (index[before + 1] - index[before])
    turns = np.arange((len(edges) - 1) * samples_a_turn) / samples_a_turn
    places = np.interp(turns, np.arange(len(edges)), edges)
    by_turn = np.interp(places, np.arange(len(probe)), probe).reshape(-1, samples_a_turn)
    rest = (by_turn - by_turn.mean(axis=0)).ravel()
    return float(rest.std()), np.abs(np.fft.rfft(rest, 2 ** round(np.log2(len(rest)))))


def request_for(probe: Floats, index: Floats | None, samples_a_turn: int) -> NrroMeasureRequest:
    """With its columns attached, as a worker gets it."""
    request = NrroMeasureRequest(
        data={"dataset": "generated"},
        displacement_column="probe",
        index_column=None if index is None else "index",
        sample_rate_hz=SHAFT_HZ * samples_a_turn,
    )
    request.attach([Column("probe", probe, "nm"), *([] if index is None else [Column("index", index, "V")])])
    return request


def peak_megabytes(request: NrroMeasureRequest) -> float:
    tracemalloc.start()
    nrro.measure(request)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    threadpool_limits(1)
    for samples, samples_a_turn in ((2**18, 160), (2**20, 160), (2**22, 160), (2**20, 32), (2**20, 1000)):
        probe, index = generated_trace(samples, samples_a_turn)
        requests = {
            "with an index": request_for(probe, index, samples_a_turn),
            "from the trace alone": request_for(probe, None, samples_a_turn),
        }
        contenders = [partial(nrro.measure, request) for request in requests.values()]
        baseline_s, *ours = best_seconds(partial(plain_numpy, probe, index, samples_a_turn), *contenders)
        for (name, request), seconds in zip(requests.items(), ours, strict=True):
            print(
                f"{samples:,} samples, {samples_a_turn} a turn, {name}: {seconds * 1e3:.0f} ms, which is "
                f"{seconds / baseline_s:.1f} times plain NumPy's {baseline_s * 1e3:.0f} ms; "
                f"{peak_megabytes(request):.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
