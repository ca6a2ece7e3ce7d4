import json
from pathlib import Path

_EXAMPLES = Path(__file__).parents[4] / "examples"
_NO_FLUID = {"journals": [], "thrusts": [], "axial_play_um": None}
_SPRINGS = _NO_FLUID | {
    "operation": {"speed_rpm": 0},
    "supports": [{"position_mm": 0, "spring_n_per_m": 1e4}, {"position_mm": 12, "spring_n_per_m": 2e4}],
    "probe": None,
    "frequencies_hz": [],
}


def _example(name):
    return json.loads((_EXAMPLES / f"spindle-{name}.json").read_text(encoding="utf-8"))


CHANGES = {
    "spindle/analyze, on balls": _NO_FLUID | _example("analyze-balls") | {"frequencies_hz": None},
    "spindle/analyze, at rest on springs": _SPRINGS,
    "spindle/sweep, on balls": _NO_FLUID | _example("sweep-balls"),
    "spindle/sweep, on springs from rest": _SPRINGS | {"sweep": {"speed_rpm": [0, 9000]}},
    "spindle/sweep, too slow to float": {"sweep": {"speed_rpm": [10, 7200]}},
}
