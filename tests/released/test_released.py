"""A program written against a release keeps working. Each folder here records what one release offered."""

import copy
import json
from pathlib import Path

import pytest

from api.app import create_app
from tests.released.contract import breaks
from tests.released.surface import surface
from workers.settings import Settings

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/openapi.json"))

# Differences that break no program, each with its reason.
_ONLY_WITH_OIL = "Only in the echo of a request that gives the new field oil."
_ONLY_WITH_SAMPLE_COLUMNS = "Only in the echo of a request that gives the new field sample_columns."
_FILES_SUBGROUPS = "Null stands for the file's subgroups. Ignoring them gave a wrong result."
ACCEPTED = {
    "NrroDiagnoseResult.speed_source: gained values": "Only with the new index_column or angle_column.",
    "ReadAs.format: gained values": "Only for files that were refused or misread.",
    "RejectRate.method: gained values": "Only with the new field distribution.",
    "ThrustOperation.viscosity_pa_s: may be absent": _ONLY_WITH_OIL,
    "ThrustOperation.viscosity_pa_s: may now be null": _ONLY_WITH_OIL,
    "ToleranceCapabilityRequest.column: may be absent": _ONLY_WITH_SAMPLE_COLUMNS,
    "ToleranceCapabilityRequest.column: may now be null": _ONLY_WITH_SAMPLE_COLUMNS,
    "ToleranceCapabilityRequest.subgroup_size: another default": _FILES_SUBGROUPS,
    "ToleranceCapabilityRequest.subgroup_size: may now be null": _FILES_SUBGROUPS,
}


def load(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


def call_breaks(old, new):
    """For functions, classes and commands alike."""
    for name, arguments in old.items():
        if name not in new:
            yield f"{name}: gone"
            continue
        for argument, before in arguments.items():
            after = new[name].get(argument)
            if after is None or before["position"] not in (None, after["position"]):
                yield f"{name} {argument}: gone or moved"
        for argument, after in new[name].items():
            was_required = arguments.get(argument, {}).get("required")
            if after["required"] and not was_required:
                yield f"{name} {argument}: now required"


def test_routes_and_fields_stay(release):
    document = json.loads(json.dumps(create_app(Settings(redis_url="unix:///unused")).openapi()))
    assert breaks(load(release, "openapi.json"), document) == sorted(ACCEPTED)


@pytest.mark.parametrize("part", ["python", "commands"])
def test_names_arguments_and_flags_stay(release, today, part):
    assert [*call_breaks(load(release, "surface.json")[part], today[part])] == []


@pytest.mark.parametrize("part", ["settings", "codes"])
def test_settings_and_codes_stay(release, today, part):
    assert {*load(release, "surface.json")[part]} - {*today[part]} == set()


@pytest.mark.parametrize(
    ("model", "change", "found"),
    [
        ("ActuatorFitRequest", lambda s: s["properties"].pop("bend_deg"), "bend_deg: gone"),
        ("ActuatorFitRequest", lambda s: s["required"].append("radii_mm"), "radii_mm: now required"),
        ("SkewMeasurement", lambda s: s["properties"]["skew_deg"].update(maximum=90), "tighter maximum"),
        (
            "ActuatorProfileRequest",
            lambda s: s["properties"]["bend_deg"].update(default=1),
            "another default",
        ),
        ("SkewPoint", lambda s: s["properties"]["skew_deg"].update(type="string"), "may now be string"),
        ("SkewPoint", lambda s: s["required"].remove("skew_deg"), "skew_deg: may be absent"),
        ("ReadAs", lambda s: s["properties"]["format"]["enum"].pop(), "format: lost values"),
    ],
)
def test_a_break_in_the_contract_is_noticed(model, change, found):
    old = load(RELEASES[0], "openapi.json")
    new = copy.deepcopy(old)
    change(new["components"]["schemas"][model])
    assert any(found in fault for fault in breaks(old, new))


def test_a_break_in_a_call_is_noticed():
    old = {"f": {"a": {"position": 0, "required": True}}, "g": {}}
    new = {"f": {"b": {"position": 0, "required": True}, "a": {"position": 1, "required": True}}}
    assert [*call_breaks(old, new)] == ["f a: gone or moved", "f b: now required", "g: gone"]
