"""The thrust bearing. A thinner film buys stiffness and costs torque, so the three are shown together."""

from collections.abc import Iterable, Iterator

from api.reports.job import Json, pick
from api.reports.parts import Column, Listing, Presentation, Row, cell, listing
from api.reports.thrust import bearing_plots, study_plots
from api.reports.thrust.terms import input_name, objective_name, scatter_text, step_name, swept_title
from api.reports.wording import counted, listed, number, percent, quantity, split_unit, titled

_MOST_STEPS_SUMMARIZED = 12
_RUNNING = (
    ("Stiffness K", "stiffness_n_per_m", "N/m"),
    ("Film", "film_um", "µm"),
    ("Friction torque", "torque_n_mm", "N·mm"),
)
_BEHIND_IT = (
    ("Load", "load_n", "N"),
    ("Spring k", "spring_n_per_m", "N/m"),
    ("Damping c", "damping_n_s_per_m", "N·s/m"),
    ("Narrowest groove", "min_groove_width_mm", "mm"),
    ("Lowest gauge pressure", "min_pressure_kpa", "kPa"),
    ("Highest gauge pressure", "max_pressure_kpa", "kPa"),
)
_SCATTER = (
    ("Mean stiffness E(K)", "variation.mean_stiffness_n_per_m", "N/m"),
    ("Scatter σ(K)", "variation.std_stiffness_n_per_m", "N/m"),
    ("Thinnest film", "variation.min_film_um", "µm"),
    ("Most torque", "variation.max_torque_n_mm", "N·mm"),
    ("Least damping", "variation.min_damping_n_s_per_m", "N·s/m"),
    ("Lowest gauge pressure of any part", "variation.min_pressure_kpa", "kPa"),
)
_SHAPE = ("bearing.groove_depth_um", "bearing.groove_width_ratio", "bearing.angle_changes_deg")


def _running(performance: Json, before: Json | None = None) -> Iterator[Row]:
    for label, field, unit in _RUNNING:
        at = f" at {quantity(performance['excitation_hz'], 'Hz')}" if field.startswith("stiffness") else ""
        was = f" (before: {quantity(before[field], unit)})" if before else ""
        yield label + at, quantity(performance[field], unit) + was
    if variation := performance["variation"]:
        mean = quantity(variation["mean_stiffness_n_per_m"], "N/m")
        yield (
            "Mean stiffness E(K)",
            f"{mean}, {scatter_text(variation)}",
        )
        yield "Thinnest film", f"{quantity(variation['min_film_um'], 'µm')} within the tolerances"
        if variation["film_yield_percent"] is not None:
            yield "Yield against the film limit", percent(variation["film_yield_percent"])


def _limit(constraint: Json) -> str:
    words, unit = split_unit(constraint["name"])
    return f"{words[0].lower()}{words[1:]} {quantity(constraint['limit'], unit)}"


def _verdict(constraints: list[Json]) -> Iterator[Row]:
    if broken := [_limit(one) for one in constraints if not one["met"]]:
        yield "Limits", f"NOT met: {listed(broken)}"
    elif constraints:
        active = [_limit(one) for one in constraints if one["active"]]
        yield "Limits", "all met" + (f"; at the limit: {listed(active)}" if active else "")


def _analyze(request: Json, result: Json) -> Iterator[Row]:
    yield from _running(result)
    yield from _verdict(result["constraints"])
    for label, field, unit in _BEHIND_IT[:4]:
        yield label, quantity(result[field], unit)
    yield (
        "Gauge pressure",
        f"{number(result['min_pressure_kpa'])} to {number(result['max_pressure_kpa'])} kPa",
    )
    yield "Discretization error", quantity(100 * result["discretization_error"], "%", 2)


def _optimize(request: Json, result: Json) -> Iterator[Row]:
    bearing = result["bearing"]
    yield (
        f"Best {objective_name(request, result['performance'])}",
        quantity(result["objective_n_per_m"], "N/m"),
    )
    yield from _running(result["performance"], result["initial"])
    depth, ratio = quantity(bearing["groove_depth_um"], "µm"), number(bearing["groove_width_ratio"])
    yield "Design", f"{counted(bearing['groove_count'], 'groove')}, {depth} deep, width ratio {ratio}"
    yield "Angle changes", listed(quantity(change, "°") for change in bearing["angle_changes_deg"])
    yield from _verdict(result["constraints"])


def _sensitivity(request: Json, result: Json) -> Iterator[Row]:
    yield from _running(result["performance"])
    for output, label in study_plots.OUTPUTS.items():
        ranked = sorted(result["effects"], key=lambda effect: effect[output]["rank"])[:3]
        changes = [
            f"{input_name(effect['input'])} {quantity(effect[output]['change_percent'], '%', 3)}"
            for effect in ranked
            if effect[output]["change_percent"]
        ]
        yield f"Change of {label} for +1%", listed(changes)
    shares = [(effect["stiffness"]["variance_percent"] or 0, effect["input"]) for effect in result["effects"]]
    shares = sorted((pair for pair in shares if pair[0]), reverse=True)
    if shares:
        yield (
            "Variance of K",
            listed(f"{input_name(name)} {quantity(share, '%', 3)}" for share, name in shares),
        )


def _tradeoff(request: Json, result: Json) -> Iterator[Row]:
    steps = result["steps"]
    feasible = [step for step in steps if step["optimum"]]
    yield "Maximized", objective_name(request, feasible[0]["optimum"]["performance"])
    yield "Steps with a design", f"{len(feasible)} of {len(steps)}"
    for step in steps[:_MOST_STEPS_SUMMARIZED]:
        yield step_name(step, result["swept"]), _step_answer(step)
    if len(steps) > _MOST_STEPS_SUMMARIZED:
        yield "…", f"and {counted(len(steps) - _MOST_STEPS_SUMMARIZED, 'more step')}"


def _step_answer(step: Json) -> str:
    if not step["optimum"]:
        return step["infeasible"]
    runs = step["optimum"]["performance"]
    film, torque = quantity(runs["film_um"], "µm", 3), quantity(runs["torque_n_mm"], "N·mm", 3)
    return f"{quantity(step['objective_n_per_m'], 'N/m')}, film {film}, torque {torque}"


def _constraints(constraints: list[Json]) -> Listing:
    name: Column = ("Limit", lambda one: titled(*split_unit(one["name"])))
    return listing("Limits", constraints, name, ("Set at", "limit"), ("Design", "value"), "met", "active")


def _figures(title: str, figures: Iterable[tuple[str, str, str]], **designs: Json | None) -> Listing:
    """One column a design, and a row for each figure that any of them has."""
    rows = [
        {"figure": titled(label, unit)} | {name: pick(design, field) for name, design in designs.items()}
        for label, field, unit in figures
        if any(pick(design, field) is not None for design in designs.values())
    ]
    return listing(title, rows, "figure", *designs)


def _analyze_details(request: Json, result: Json) -> Iterator[Listing]:
    yield _figures("Under the tolerances", _SCATTER, value=result)
    yield _constraints(result["constraints"])


def _optimize_details(request: Json, result: Json) -> Iterator[Listing]:
    figures = _RUNNING + _BEHIND_IT + _SCATTER
    yield _figures("Before and after", figures, before=result["initial"], after=result["performance"])
    yield _constraints(result["constraints"])
    columns = ("groove_count", "feasible", "objective_n_per_m", "film_um", "torque_n_mm", *_SHAPE)
    yield listing("The best design for each groove count", result["candidates"], *columns)


def _sensitivity_details(request: Json, result: Json) -> Iterator[Listing]:
    outputs = study_plots.OUTPUTS.items()
    yield listing(
        "The effect of one step of each input",
        result["effects"],
        (
            "Input",
            lambda effect: titled(input_name(effect["input"]), split_unit(effect["input"].split("[")[0])[1]),
        ),
        "nominal",
        "step",
        *((f"Change of {label} (%)", f"{output}.change_percent") for output, label in outputs),
        ("Tolerance (±)", "tolerance"),
        *((f"Variance of {label} (%)", f"{output}.variance_percent") for output, label in outputs),
    )


def _tradeoff_details(request: Json, result: Json) -> Iterator[Listing]:
    steps = [{"step": place, **step} for place, step in enumerate(result["steps"], 1)]
    swept = [(swept_title(path), path) for path in result["swept"]]
    for key, title in study_plots.DESIGNS.items():
        designs = [{**step, **(step[key] or {})} for step in steps]
        yield listing(
            title,
            designs,
            "step",
            *swept,
            ("K (N/m)", "performance.stiffness_n_per_m"),
            ("E(K) (N/m)", "performance.variation.mean_stiffness_n_per_m"),
            ("3σ/E", "performance.variation.three_sigma_ratio"),
            "performance.film_um",
            ("Thinnest film (µm)", "performance.variation.min_film_um"),
            "performance.torque_n_mm",
            ("Limits met", _meets_limits),
        )
    shapes = [{**step, **(step["optimum"] or {})} for step in steps]
    yield listing("Grooves of each optimum", shapes, "step", "bearing.groove_count", *_SHAPE, "infeasible")


def _meets_limits(design: Json) -> str:
    constraints = pick(design, "performance.constraints")
    return "no design" if constraints is None else cell(all(one["met"] for one in constraints))


PRESENTATIONS = {
    "thrust/analyze": Presentation(_analyze, bearing_plots.PLOTS, _analyze_details),
    "thrust/optimize": Presentation(
        _optimize, [*bearing_plots.PLOTS, study_plots.CANDIDATES], _optimize_details
    ),
    "thrust/sensitivity": Presentation(
        _sensitivity, [*study_plots.SENSITIVITY, *bearing_plots.PLOTS], _sensitivity_details
    ),
    "thrust/tradeoff": Presentation(_tradeoff, study_plots.TRADEOFF, _tradeoff_details),
}
