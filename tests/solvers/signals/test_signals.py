import numpy as np
import pytest
from scipy.interpolate import make_lsq_spline

from solvers.common.progress import no_progress
from solvers.common.reporter import ProgressReporter
from solvers.signals.harmonics import HarmonicFitter
from solvers.signals.line_search import Band, find_lines
from solvers.signals.periodogram import Periodogram
from solvers.signals.phase import demodulate, follow_line
from solvers.signals.pulses import find_pulses
from solvers.signals.resampling import Blocks, envelope
from solvers.signals.spline import Knots, SplineFitter

TIMES = (np.arange(4000) + 0.5) / 4000 - 0.5


def noise(seed, rms=1):
    return np.random.default_rng(seed).normal(0, rms, len(TIMES))


@pytest.mark.parametrize("spans", [1, 7, 40])
def test_a_spline_fit_is_that_of_scipy(spans):
    places = np.sort(np.random.default_rng(spans).uniform(2, 9, len(TIMES)))
    weights = 1 + TIMES
    step = np.ptp(places) / spans
    knots = places[0] + step * (1 + 1e-12) * np.arange(-3, spans + 4)
    expected = make_lsq_spline(places, noise(0), knots, w=np.sqrt(weights))(places)
    assert SplineFitter(Knots.across(places, spans), places, weights).smooth(noise(0)) == pytest.approx(
        expected, abs=1e-4
    )


def test_a_spline_carries_a_parabola_across_a_gap():
    kept = TIMES[np.abs(TIMES) > 0.2]
    assert SplineFitter(Knots.across(kept, 50), kept).fit(kept**2)(TIMES) == pytest.approx(TIMES**2, abs=1e-4)


def test_harmonics_at_random_places_are_those_of_a_dense_least_squares():
    cycles = np.sort(np.random.default_rng(0).uniform(0, 100, len(TIMES)))
    waves = np.exp(2j * np.pi * np.outer(cycles, np.arange(21)))
    values = 1e4 * waves[:, 1].real + noise(1)
    parts = np.linalg.lstsq(np.hstack([waves.real, -waves.imag]), values)[0]
    fitted = HarmonicFitter(cycles, 40).fit(values)
    assert fitted.amplitudes == pytest.approx(parts[:21] + 1j * parts[21:], abs=1e-4)
    assert fitted(cycles) == pytest.approx((waves @ fitted.amplitudes).real, abs=1e-6)


@pytest.mark.parametrize("jitter", [0, 0.4])
def test_a_periodogram_gives_a_lines_frequency_and_amplitude(jitter):
    times = TIMES + jitter / 4000 * np.random.default_rng(0).uniform(-1, 1, len(TIMES))
    values = 7 * np.cos(2 * np.pi * 123.4 * times) + 3 * np.sin(2 * np.pi * 1800 * times) + noise(0, 0.1)
    peaks = Periodogram.of(times, values, 2000).peaks(4)[:2]
    assert [peak.frequency for peak in peaks] == pytest.approx([123.4, 1800], abs=0.03)
    # With two points a bin, the window reads a line up to 4% low.
    assert [peak.amplitude for peak in peaks] == pytest.approx([7, 3], rel=0.04)


def test_the_standard_errors_of_a_line_are_the_cramer_rao_bounds():
    """Rife and Boorstyn, "Single tone parameter estimation from discrete-time observations"."""
    values = 5 * np.cos(2 * np.pi * 700.3 * TIMES) + noise(0)
    found = find_lines(TIMES, values, Band(4, 2000), ProgressReporter(no_progress))
    amplitude_sigma = np.sqrt(2 / len(TIMES))
    frequency_sigma = np.sqrt(24 / len(TIMES)) / (2 * np.pi * 5)
    assert found.sinusoids.frequencies == pytest.approx([700.3], abs=4 * frequency_sigma)
    # The noise is estimated from the bins nearby, and rather too high than too low.
    assert found.amplitude_sigmas == pytest.approx([amplitude_sigma], rel=0.3)
    assert found.frequency_sigmas == pytest.approx([frequency_sigma], rel=0.3)


def test_edges_are_timed_between_samples():
    pulses = find_pulses(TIMES, np.sin(2 * np.pi * 37.3 * TIMES), 1 / 4000)
    assert pulses.times == pytest.approx(np.arange(-18, 19) / 37.3, abs=1e-7)
    assert (pulses.missed_pulses, pulses.false_pulses) == (0, 0)


def test_a_wandering_line_is_followed_but_a_band_of_noise_is_not():
    cycles = 300 * TIMES + 2 * np.sin(5 * TIMES)
    count = follow_line(TIMES, np.cos(2 * np.pi * cycles) + noise(0, 0.1), 300, 1 / 4000)
    assert np.std(count(TIMES) - cycles) < 0.005
    band = np.fft.irfft(np.fft.rfft(noise(1)) * (np.abs(np.arange(2001) - 300) < 10))
    assert follow_line(TIMES, band, 300, 1 / 4000, fewest_points=24) is None


def test_two_sidebands_are_timing_but_one_is_another_line():
    cycles = 100 * (TIMES + 0.5)
    slope = np.sin(2 * np.pi * cycles)
    quadrature = np.cos(2 * np.pi * cycles)
    timing = np.sin(2 * np.pi * 0.03 * cycles)
    both = demodulate(cycles, timing * slope + noise(0, 0.1), slope, quadrature).timing_curve()
    assert np.std(both.curve(cycles) - timing) < 0.03
    one = demodulate(cycles, np.sin(2 * np.pi * 1.03 * cycles) + noise(0, 0.1), slope, quadrature)
    assert one.timing_curve().parameters == 0


def test_blocks_skip_a_gap_and_an_envelope_marks_empty_parts():
    clock = np.array([0.0, 1, 2, 3, 4, 9, 10, 11])
    assert Blocks(clock, 2).means(clock).tolist() == [0.5, 2.5, 10.5]
    extremes = envelope(np.array([0.0, 0.95, 1.5, 2.5]), np.array([1.0, 4, -2, 3]), 4)
    np.testing.assert_equal(tuple(extremes), ([1, np.nan, -2, np.nan], [4, np.nan, 3, np.nan]))
