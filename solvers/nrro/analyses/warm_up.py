"""Compile, or load from the cache, every kernel of this family."""

from schemas.nrro import BallBearing, BallBearingOperation, LotWaviness, NrroLotRequest
from solvers.nrro.analyses.lot import lot
from solvers.nrro.model.preload import apply_preload
from solvers.nrro.model.spectrum import find_spectrum
from solvers.nrro.model.waves import Source, combine_sources
from solvers.nrro.trace.warm_up import warm_up_traces


def warm_up() -> None:
    """Solve the smallest problems that reach each kernel, so that no job waits for the compiler."""
    bearing = BallBearing(
        ball_count=3, ball_diameter_mm=2, pitch_diameter_mm=8, contact_angle_deg=15, radial_clearance_um=8
    )
    waves = combine_sources([Source("outer", 2, 1e-8)], bearing.ball_count, "inner")
    find_spectrum(apply_preload(bearing, 10), waves)
    operation = BallBearingOperation(speed_rpm=3600, preload_n=10)
    waviness = [LotWaviness(surface="outer", order=2, amplitude_um=0.01)]
    lot(NrroLotRequest(bearing=bearing, operation=operation, waviness=waviness, bearings=2, seed=0))
    warm_up_traces()
