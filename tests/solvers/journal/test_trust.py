"""The error estimate holds, and an independent solver agrees."""

import numpy as np
import pytest

from benchmarks.journal_baseline import Film, Grid
from benchmarks.journal_speed import error
from benchmarks.journal_trust import check, random_journal
from schemas.oil import FluidOperation
from solvers.journal.model import analyze_centred, analyze_eccentric, journal_in_si
from tests.solvers.journal.bearings import OIL, SPEED, VISCOSITY, bearing


@pytest.mark.parametrize("seed", range(12))
def test_a_random_bearing_is_within_its_own_error_estimate(seed):
    rng = np.random.default_rng(seed)
    # Those that need very fine meshes are left to the benchmark, since their check is slow.
    journals = (random_journal(rng) for _ in range(100))
    journal = next(
        one for one in journals if one.groove_count < 16 and analyze_centred(one).solution.mesh.degree == 8
    )
    outcome = check(journal, rng.uniform(0.1, 0.7) if seed % 3 == 0 else 0.0, under_load=seed % 6 == 0)
    assert outcome.film.converged
    assert outcome.errors is not None
    assert outcome.is_trustworthy


@pytest.mark.parametrize(
    ("changes", "eccentricity", "positions"),
    [
        ({"groove_count": 2, "groove_angle_deg": 50, "apex_ratio": 0.3, "length_mm": 5}, 0, 2),
        (
            {"groove_count": 5, "groove_angle_deg": 35, "apex_ratio": 0.65, "grooved_member": "rotating"},
            0.7,
            4,
        ),
    ],
)
def test_scikit_fem_agrees(changes, eccentricity, positions):
    given = bearing(**changes)
    theirs = Film(given, FluidOperation(**OIL), Grid(16, 8, 2.0, positions)).figures(eccentricity)
    ours = analyze_eccentric(journal_in_si(given), eccentricity).at(SPEED, VISCOSITY)
    assert error(theirs, ours) < 0.005
    assert np.hypot(*theirs.force) == pytest.approx(ours.load, rel=0.005, abs=1e-6)
    assert theirs.pumping_flow == pytest.approx(ours.pumping_flow, rel=0.01)
    assert theirs.max_pressure == pytest.approx(ours.max_pressure, rel=0.03)
