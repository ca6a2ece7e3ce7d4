"""The manual keeps up with the code."""

import re
from pathlib import Path

from schemas.catalog import CATALOG
from tests.released.surface import codes
from workers.settings import ENV_PREFIX, Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def test_every_error_and_warning_code_is_listed():
    used = codes()
    assert {"infeasible", "cavitation", "queue_full"} <= used
    assert {code for code in used if f"`{code}`" not in MANUAL} == set()


def test_every_setting_is_listed():
    assert [name for name in Settings.model_fields if f"`{ENV_PREFIX}{name.upper()}`" not in MANUAL] == []


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_each_analysis_has_an_example_and_each_example_is_valid():
    """A further example adds a word to the name, as in spindle-analyze-balls.json."""
    examples = {file.stem: file.read_bytes() for file in (ROOT / "examples").iterdir()}
    assert {name.replace("/", "-") for name in CATALOG} <= examples.keys()
    for stem, text in examples.items():
        family, verb, *_ = stem.split("-")
        CATALOG[f"{family}/{verb}"].request.model_validate_json(text, strict=True)
