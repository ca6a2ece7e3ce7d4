import io
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from api.reports import plot_names, render_plot
from api.reports.canvas import drawn
from api.reports.marks import wrapped
from api.reports.presentations import PRESENTATIONS
from schemas.catalog import CATALOG
from tests.api.reports.cases.tolerance import NAMES, THAI
from tests.api.reports.jobs import CASES, finish, job_of
from tests.api.reports.layout import faults, laid_out, plots_of

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("case", CASES)
def test_every_offered_plot_draws_with_nothing_overlapping(case):
    job = job_of(case)
    assert plots_of(job)
    assert [(name, fault) for name, plot in plots_of(job).items() for fault in faults(plot, job)] == []


@pytest.mark.parametrize("analysis", CATALOG)
def test_the_solvers_give_the_tables_that_each_plot_needs(analysis):
    offered = {name for case in CASES if case.startswith(analysis) for name in plots_of(job_of(case))}
    # A sweep shares this plot with a simulation, whose cases have it.
    shared = {"waviness"} if analysis == "nrro/sweep" else set()
    assert offered | shared == {plot.name for plot in PRESENTATIONS[analysis].plots}


def test_a_plot_is_offered_only_with_its_tables():
    assert plot_names("thrust/analyze", ["groove_outline", "pressure_field"]) == ["grooves_and_pressure"]
    assert plot_names("thrust/analyze", ["groove_outline"]) == []
    assert plot_names("newer/analysis", ["histogram"]) == []


def test_listing_plots_loads_nothing_heavy():
    code = (
        "import sys, api.reports; api.reports.plot_names('nrro/lot', []);"
        "print(*{'matplotlib', 'scipy', 'numba', 'solvers'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_the_pressure_map_shows_the_table_in_every_sector():
    job = job_of("thrust/optimize")
    field, count = job.tables["pressure_field"], job.result["bearing"]["groove_count"]
    with drawn(plots_of(job)["grooves_and_pressure"], job) as figure:
        image = figure.axes[3].images[0]
    pixels, rim = image.get_array().filled(np.nan), image.get_extent()[1]
    places = np.outer(np.exp(2j * np.pi * np.arange(count) / count), field["x_mm"] + 1j * field["y_mm"])
    rows, columns = (
        ((part / rim + 1) / 2 * (len(pixels) - 1e-6)).astype(int) for part in (places.imag, places.real)
    )
    errors = np.abs(pixels[rows, columns] - field["pressure_kpa"])
    # A node may be half a pixel from the centre of its pixel, on the steep flank of a groove.
    assert np.nanmean(errors) < 0.01 * np.ptp(field["pressure_kpa"])


def test_the_spectrum_names_its_lines():
    job = job_of("nrro/simulate")
    _, texts = laid_out(plots_of(job)["spectrum"], job)
    assert {"fr", "fc", "6fc", "4fb-fc", "4fb+fc", "4fb", "6(fr-fc)"} <= {text for text, _ in texts}


def test_names_are_drawn_as_typed():
    job = job_of("tolerance/analyze, awkward names")
    figure, texts = laid_out(plots_of(job)["min_max_chart"], job)
    assert {*NAMES} <= {text for text, _ in texts}
    assert not any(label.get_parse_math() for label in figure.axes[0].get_yticklabels())


def test_thai_is_drawn_from_the_packaged_font():
    svg = render_plot(job_of("tolerance/analyze, awkward names"), "contributions", "svg")
    glyphs = {path.get("id", "") for path in ElementTree.fromstring(svg).iter(f"{SVG}path")}
    assert sum(glyph.startswith("Sarabun") for glyph in glyphs) >= len({*THAI} - {" "})
    assert not any("LastResort" in glyph for glyph in glyphs)


def test_a_script_without_a_font_is_left_to_the_viewer_and_control_characters_are_replaced():
    dimension = {"name": "間隔<\x01>", "zone": 0.1}
    job = finish("tolerance/analyze", dimensions=[dimension], unit="m\x00m", samples=100)
    svg = ElementTree.fromstring(render_plot(job, "min_max_chart", "svg"))
    assert "間隔<\N{REPLACEMENT CHARACTER}>" in [text.text for text in svg.iter(f"{SVG}text")]


def test_a_long_name_keeps_its_end_and_its_thai_marks():
    assert wrapped("spacer " * 25 + "17").endswith("spacer 17")
    assert [line[:3] for line in wrapped("ก" + "ที่" * 25).split("\n")] == ["กที", "ที่", "ที่"]


@pytest.mark.parametrize("image_format", ["svg", "png"])
def test_the_same_job_gives_the_same_bytes_whatever_the_users_settings(image_format):
    job = job_of("actuator/profile")
    first = render_plot(job, "skew", image_format)
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert render_plot(job, "skew", image_format) == first


def test_a_png_is_wide_enough_to_print():
    assert Image.open(io.BytesIO(render_plot(job_of("actuator/profile"), "layout", "png"))).width == 1200
