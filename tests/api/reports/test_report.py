import copy
import html
import re
from functools import cache

import pytest

from api.reports import FinishedJob, render_report
from api.reports.inputs import input_sections
from schemas.catalog import CATALOG
from tests.api.reports.cases.tolerance import NAMES
from tests.api.reports.jobs import job_of

AWKWARD = "tolerance/analyze, awkward names"


@cache
def page_of(case):
    return render_report(job_of(case)).decode()


def inputs_of(case):
    job = job_of(case)
    return {
        section.title: section
        for section in input_sections(job.request, CATALOG[job.document["analysis"]].request)
    }


def values_of(case, title):
    return {entry.label: entry.quantity for entry in inputs_of(case)[title].entries}


def test_the_answer_and_the_warnings_lead():
    page = page_of(AWKWARD)
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Answer",
        "Warnings",
        "Figures",
        "Details",
        "Inputs",
        "Labels",
        "Record",
    ]
    assert "1.2.3" in page


def test_the_page_needs_nothing_from_outside():
    addresses = re.findall(r'(?:src="|href="|url\()(.{5})', page_of(AWKWARD))
    assert len(addresses) >= 5
    assert {*addresses} == {"data:"}


def test_users_text_stays_text():
    page = page_of(AWKWARD)
    cells = [html.unescape(cell) for cell in re.findall(r"<t[dh][^>]*>([^<]*)</t[dh]>", page)]
    assert {*NAMES, "<i>ล็อต</i>", "<script>alert(1)</script>"} <= {*cells}
    assert "<script" not in page


def test_the_thai_font_comes_only_with_thai():
    assert "@font-face" in page_of(AWKWARD)
    assert "@font-face" not in page_of("actuator/profile")


def test_warnings_are_shown_with_their_codes():
    case = "tolerance/capability, no scatter"
    warnings = job_of(case).result["warnings"]
    assert warnings
    for warning in warnings:
        assert f"{warning['detail']} <code>{warning['code']}</code>" in html.unescape(page_of(case))


def test_inputs_have_their_units_and_every_digit():
    assert values_of("thrust/analyze", "Operation")["Viscosity"] == "0.01308 Pa·s"
    assert values_of("thrust/analyze", "Tolerances")["Groove depth"] == "±1 µm"
    assert values_of("thrust/optimize", "Bounds")["Groove depth"] == "5 to 15 µm"
    assert values_of("nrro/lot", "Scatter")["Preload › Sigma"].endswith(" N")
    assert inputs_of("nrro/simulate")["Waviness"].header[3] == "Amplitude (µm)"


def test_a_stacks_sizes_are_in_its_own_unit():
    assert values_of("tolerance/analyze", "Limits") == {"Lower": "0.1 mm", "Upper": "0.129 mm"}
    assert inputs_of("tolerance/allocate")["Processes"].rows[0][:3] == ("B", "0.002 mm", "0.02 mm")
    assert values_of("tolerance/regress", "Stack")["Unit"] == "mm"
    assert inputs_of("tolerance/regress")["Stack › Dimensions"].rows[1][:3] == ("B", "4.7625 mm", "0.01 mm")


def test_measurements_are_counted_and_not_printed():
    assert values_of("tolerance/capability", "Data")["Column › E"] == "100 rows"


@pytest.mark.parametrize("analysis", ["actuator/profile", "newer/analysis"])
def test_a_job_from_another_version_is_shown_as_it_was_stored(analysis):
    document = copy.deepcopy(job_of("actuator/profile").document) | {"analysis": analysis}
    document["request"]["head_mass_g"] = 0.5
    assert ">Head mass</th><td>0.5 g<" in render_report(FinishedJob(document, {})).decode()


def test_a_list_of_objects_is_a_table_at_any_depth():
    request = {"pair": {"lower": {"waviness": [{"order": order} for order in range(150)]}}}
    (table,) = input_sections(request, None)
    assert (table.title, len(table.rows)) == ("Pair › Lower › Waviness", 150)


def test_the_names_of_columns_stay_as_typed():
    request = {"limits": {"bore_mm": {"upper": 6.4}, "units": {"lower": 1}}}
    (section,) = input_sections(request, CATALOG["tolerance/inspect"].request)
    assert [entry.label for entry in section.entries] == ["bore_mm › Upper", "units › Lower"]
