import re

import pytest

from api.reports import summarize
from api.reports.presentations import presentation_of
from api.reports.wording import number, percent, resolved, split_unit
from tests.api.reports.jobs import CASES, job_of


def answer(case):
    return dict(summarize(job_of(case).document))


@pytest.mark.parametrize("case", CASES)
def test_every_result_has_a_short_answer_and_whole_tables(case):
    job = job_of(case)
    rows = summarize(job.document)
    listings = [*presentation_of(job.document["analysis"]).details(job.request, job.result)]
    assert 3 <= len(rows) <= 16
    assert all(len(row) == len(listing.header) for listing in listings for row in listing.rows)
    assert not re.search(r"\b(None|nan|inf)\b", f"{rows}{listings}")


@pytest.mark.parametrize("case", [case for case in CASES if case.startswith("thrust")])
def test_stiffness_comes_with_its_frequency_the_film_and_the_torque(case):
    text = " ".join(" ".join(row) for row in summarize(job_of(case).document))
    assert re.search(r"K\)? at \d+ Hz.*N/m.*[Ff]ilm [\d.]+ µm.*torque [\d.]+ N·mm", text)


def test_a_broken_limit_is_named():
    assert answer("thrust/analyze")["Limits"] == "NOT met: min film 9 µm"


def test_an_infeasible_step_says_why():
    reason = job_of("thrust/tradeoff, with an infeasible step").result["steps"][1]["infeasible"]
    assert answer("thrust/tradeoff, with an infeasible step")["min film 60 µm"] == reason


def test_the_stack_of_prannattee_and_tangchaichit():
    rows = answer("tolerance/analyze")
    assert rows["Worst case"] == "0.08540 to 0.14360 mm, NOT within the limits"
    assert rows["Rejects"] == "17,573 ppm, by convolution"
    assert rows["Contributions"] == "E 72.5%, B 16.8%, C 10.7%"


def test_noise_is_blamed_on_nothing():
    assert answer("nrro/diagnose, noise alone")["NRRO lines"] == "none above the noise"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1133400.0, "1.133e6"),
        (60756.2, "60760"),
        (0.030541, "0.03054"),
        (-0.0, "0"),
        (2.5e-7, "2.5e-7"),
        (99999.9, "1e5"),
        (1234567, "1234567"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_rounding_hides_neither_a_tolerance_nor_a_reject():
    assert resolved(74.001176, 0.0098) == "74.00118"
    assert percent(99.99971) == "99.9997%"
    assert percent(100.0) == "100%"


@pytest.mark.parametrize(
    ("field", "words", "unit"),
    [
        ("max_torque_n_mm", "Max torque", "N·mm"),
        ("viscosity_pa_s", "Viscosity", "Pa·s"),
        ("min_damping_n_s_per_m", "Min damping", "N·s/m"),
        ("radial_nrro_rms_nm", "Radial NRRO rms", "nm"),
        ("seal_ratio", "Seal ratio", ""),
    ],
)
def test_a_fields_name_gives_its_unit(field, words, unit):
    assert split_unit(field) == (words, unit)
