"""Errors of form: stated order by order, or measured."""

from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple, Protocol, Self

import numpy as np
from pydantic import Field, model_validator

from schemas.arrays import Floats
from schemas.base import Input, Location, Output, about, refuse
from schemas.datasets.column import Column
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.nrro.bearing import MAX_BALLS, Surface
from schemas.nrro.columns import complete_rows, values_in

MAX_ORDER = 500
MAX_BALL_ORDER = 100
MAX_AMPLITUDE_UM = 100.0
MAX_WAVINESS_ENTRIES = 2000
MAX_MEASURED_SURFACES = 32
MIN_TRACE_POINTS = 8
MAX_TRACE_POINTS = 200_000
USUAL_TRACE_ORDER = 100
_MAX_TRACE_TURNS = 20
_MAX_DEVIATION_UM = 1e7
_COLUMN_SETS = (("angle", "deviation"), ("order", "amplitude"), ("order", "amplitude", "phase"))

SurfaceField = Annotated[Surface, about("The inner race, the outer race or a ball.", "outer")]
BallNumber = Annotated[int | None, about("Which ball, from 1. Only for a ball.", 1, ge=1, le=MAX_BALLS)]


def highest_order(surface: Surface) -> int:
    return MAX_BALL_ORDER if surface == "ball" else MAX_ORDER


def check_order(field: str, surface: Surface, order: float) -> None:
    """Refuse an order that the surface cannot have."""
    if order == 0 and surface != "ball":
        refuse(field, "Order 0 of a race is a change of clearance. Put it in the bearing's clearance.")
    if not 0 <= order <= highest_order(surface) or order % 1:
        refuse(field, f"Order {order:g} is not a whole number from 0 to {highest_order(surface)}.")


def _check_ball_number(surface: Surface, ball: int | None) -> None:
    if surface == "ball" and ball is None:
        refuse("ball", "Say which ball is wavy. Balls are numbered from 1.")
    if surface != "ball" and ball is not None:
        refuse("ball", "Only the waviness of a ball has a ball number.")


class Waviness(Input):
    """Extra material along the contact normal, `amplitude · cos(order · φ + phase)`.

    A ball's waviness is on its radius and meets both races: odd orders cancel, even ones count twice.
    """

    surface: SurfaceField
    ball: BallNumber = None
    order: Annotated[int, about("Waves around the surface. Only a ball has order 0.", 5, ge=0, le=MAX_ORDER)]
    amplitude_um: Annotated[float, about("Zero to peak.", 0.1, ge=0, le=MAX_AMPLITUDE_UM)]
    phase_deg: Annotated[float, about("Phase of the wave at φ = 0.", 0, ge=-3600, le=3600)] = 0.0

    @model_validator(mode="after")
    def _suits_its_surface(self) -> Self:
        _check_ball_number(self.surface, self.ball)
        check_order("order", self.surface, self.order)
        return self


class RoundnessTrace(NamedTuple):
    """The complete rows of a trace. Angles are in radians."""

    angles: Floats
    deviations_um: Floats

    @property
    def resolved_order(self) -> int:
        """The highest order whose half wave is longer than every gap in the trace. Its fit is stable."""
        angles = np.sort(self.angles % (2 * np.pi))
        widest_gap = np.diff(angles, append=angles[0] + 2 * np.pi).max()
        return int(np.pi / widest_gap - 1e-6)


class OrderTable(NamedTuple):
    """The complete rows of a table. Phases are in radians."""

    orders: Floats
    amplitudes_um: Floats
    phases: Floats


class MeasuredWaviness(ReadsData):
    """One surface's waviness, from data.

    A roundness trace has `angle_column` and `deviation_column`; its mean and its eccentricity are removed.
    A table has `order_column`, `amplitude_column` and perhaps `phase_column`, and is used as it is.
    """

    surface: SurfaceField
    ball: BallNumber = None
    data: Annotated[Data, about("The measurements.", {"dataset": "5f0c2b7e9a414d0c8e3b6a1d2c4f7e90"})]
    angle_column: Annotated[ColumnName | None, about("A trace's angles, in any spacing.", "angle_deg")] = None
    deviation_column: Annotated[
        ColumnName | None,
        about("A trace's deviations, positive where there is extra material.", "deviation_um"),
    ] = None
    order_column: Annotated[ColumnName | None, about("A table's orders.", "order")] = None
    amplitude_column: Annotated[
        ColumnName | None, about("A table's amplitudes, zero to peak.", "amplitude_um")
    ] = None
    phase_column: Annotated[
        ColumnName | None, about("A table's phases. By default they are 0.", "phase_deg")
    ] = None
    max_order: Annotated[
        int | None,
        about(
            f"The highest order to use. By default a table is used whole, and a trace up to order "
            f"{USUAL_TRACE_ORDER}.",
            50,
            ge=2,
            le=MAX_ORDER,
        ),
    ] = None

    @model_validator(mode="after")
    def _suits_its_surface(self) -> Self:
        _check_ball_number(self.surface, self.ball)
        if self.max_order is not None:
            check_order("max_order", self.surface, self.max_order)
        self.columns_used()
        return self

    def columns_used(self) -> Mapping[Location, str]:
        roles = ("angle", "deviation", "order", "amplitude", "phase")
        named = {role: name for role in roles if (name := getattr(self, f"{role}_column"))}
        if tuple(named) not in _COLUMN_SETS:
            refuse(
                "angle_column",
                "Give 'angle_column' and 'deviation_column' for a roundness trace, "
                "or 'order_column' and 'amplitude_column' for a table.",
            )
        return {(f"{role}_column",): name for role, name in named.items()}

    def check_columns(self) -> None:
        if self.angle_column is None:
            self._check_table()
        else:
            self._check_trace()

    def _check_table(self) -> None:
        orders, amplitudes, phases = self.table()
        if not 0 < len(orders) <= MAX_ORDER + 1:
            refuse(
                "order_column", f"The table has {len(orders)} complete rows. It needs 1 to {MAX_ORDER + 1}."
            )
        for order in orders:
            check_order("order_column", self.surface, order)
        if len(np.unique(orders)) < len(orders):
            refuse("order_column", "An order is in the table twice.")
        if not np.all((amplitudes >= 0) & (amplitudes <= MAX_AMPLITUDE_UM)):
            refuse("amplitude_column", f"Amplitudes must be between 0 and {MAX_AMPLITUDE_UM:g} µm.")
        if np.any(np.abs(phases) > 20 * np.pi):
            refuse("phase_column", "A phase is over ten turns. Check its unit.")

    def _check_trace(self) -> None:
        trace = self.trace()
        angles = trace.angles
        if not MIN_TRACE_POINTS <= len(angles) <= MAX_TRACE_POINTS:
            refuse(
                "angle_column",
                f"The trace has {len(angles)} points. It needs {MIN_TRACE_POINTS} to {MAX_TRACE_POINTS}.",
            )
        if np.abs(angles).max() > 1e6 or np.ptp(angles) > 2 * np.pi * _MAX_TRACE_TURNS:
            refuse("angle_column", f"The angles span over {_MAX_TRACE_TURNS} turns. Check their unit.")
        if np.abs(trace.deviations_um).max() > _MAX_DEVIATION_UM:
            refuse("deviation_column", "A deviation is over 10 m. Check its unit.")
        resolved = trace.resolved_order
        if resolved < 2:
            refuse("angle_column", "The trace leaves a gap of 90° or more. Check the unit of its angles.")
        if self.max_order is not None and self.max_order > resolved:
            refuse("max_order", f"The gaps between the trace's angles allow order {resolved} at most.")

    def trace(self) -> RoundnessTrace:
        """The roundness trace, if `angle_column` is given."""
        columns = self.columns_by_field()
        angles = values_in("rad", columns["angle_column"], "angle_column")
        deviations = values_in("um", columns["deviation_column"], "deviation_column")
        return RoundnessTrace(*complete_rows(angles, deviations))

    def table(self) -> OrderTable:
        """The table of orders, if `order_column` is given."""
        columns = self.columns_by_field()
        orders = columns["order_column"].values
        amplitudes = values_in("um", columns["amplitude_column"], "amplitude_column")
        phases = np.zeros(len(orders))
        if self.phase_column:
            phases = values_in("rad", columns["phase_column"], "phase_column")
        return OrderTable(*complete_rows(orders, amplitudes, phases))

    def columns_by_field(self) -> dict[str, Column]:
        """The columns side by side, each under the field that names it."""
        used = self.columns_used()
        columns = self.data.paired([*used.values()])
        return {str(at[0]): column for at, column in zip(used, columns, strict=True)}


WavinessField = Annotated[
    list[Waviness],
    about(
        "Waviness, order by order. Entries add up.",
        [{"surface": "outer", "order": 5, "amplitude_um": 0.1}],
        max_length=MAX_WAVINESS_ENTRIES,
    ),
]
MeasuredWavinessField = Annotated[
    list[MeasuredWaviness],
    about(
        "Roundness traces or tables of orders. They add to `waviness`.", [], max_length=MAX_MEASURED_SURFACES
    ),
]
BallSizeErrorsField = Annotated[
    list[Annotated[float, Field(ge=-MAX_AMPLITUDE_UM, le=MAX_AMPLITUDE_UM)]],
    about("The error of each ball's diameter, or empty.", [0.1, 0, 0, 0, 0, 0], max_length=MAX_BALLS),
]


class HasFormErrors(Protocol):
    """The part of a request that gives one bearing's errors of form."""

    @property
    def waviness(self) -> Sequence[Waviness]: ...
    @property
    def measured_waviness(self) -> Sequence[MeasuredWaviness]: ...
    @property
    def ball_size_errors_um(self) -> Sequence[float]: ...


def check_ball_numbers(errors: HasFormErrors, ball_count: int, at: Location = ()) -> None:
    """Refuse errors of form on balls that the bearing does not have. `at` is the place of `errors`."""
    if len(errors.ball_size_errors_um) not in (0, ball_count):
        refuse((*at, "ball_size_errors_um"), f"Give one value for each of the {ball_count} balls.")
    for field in ("waviness", "measured_waviness"):
        for index, entry in enumerate(getattr(errors, field)):
            if (entry.ball or 0) > ball_count:
                refuse((*at, field, index, "ball"), f"The bearing has only {ball_count} balls.")


def estimated_waves(errors: HasFormErrors) -> int:
    """About how many different orders pass each ball."""
    stated = len({(wave.surface, wave.order) for wave in errors.waviness})
    return stated + sum(entry.max_order or USUAL_TRACE_ORDER for entry in errors.measured_waviness)


class WavinessOrder(Output):
    """One order of a measured surface."""

    order: Annotated[int, about("Waves around the surface.", 5)]
    amplitude_um: Annotated[float, about("Zero to peak.", 0.1)]
    phase_deg: Annotated[float, about("Phase of the wave at φ = 0.", 30)]


class WavinessAsRead(Output):
    """What was taken from one entry of `measured_waviness`."""

    surface: SurfaceField
    ball: Annotated[int | None, about("Which ball, for a ball.", 1)]
    points: Annotated[int, about("Rows that were used.", 720)]
    max_order: Annotated[int, about("The highest order that was used.", 100)]
    eccentricity_um: Annotated[float | None, about("Order 1 of a trace, which was removed.", 1.2)]
    residual_rms_um: Annotated[float | None, about("What a trace holds beyond `max_order`.", 0.002)]
    orders: Annotated[
        list[WavinessOrder], about("The 20 largest orders. The `waviness` table has them all.", [])
    ]
