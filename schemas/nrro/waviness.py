"""Errors of form: stated order by order, or measured."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from schemas.base import Input, Location, Output, about, refuse
from schemas.datasets.data import ColumnName, Data, ReadsData
from schemas.nrro.bearing import MAX_BALLS, Surface
from schemas.nrro.columns import complete_rows, values_in

MAX_ORDER = 500
MAX_BALL_ORDER = 100
MAX_AMPLITUDE_UM = 100.0
MAX_TRACE_POINTS = 200_000
USUAL_TRACE_ORDER = 100
_MAX_TRACE_TURNS = 20
_MAX_DEVIATION_UM = 1e7

SurfaceField = Annotated[Surface, about("The inner race, the outer race or a ball.", "outer")]
BallNumber = Annotated[int | None, about("Which ball, from 1. Only for a ball.", 1, ge=1, le=MAX_BALLS)]


def highest_order(surface: Surface) -> int:
    return MAX_BALL_ORDER if surface == "ball" else MAX_ORDER


def check_order(field: str, surface: Surface, order: float) -> None:
    """Refuse an order that the surface cannot have."""
    if order == 0 and surface != "ball":
        refuse(field, "Order 0 of a race is a change of clearance: put it in the bearing.")
    if not 0 <= order <= highest_order(surface) or order % 1:
        refuse(field, f"Order {order:g} is not a whole number from 0 to {highest_order(surface)}.")


def _check_ball_number(surface: Surface, ball: int | None) -> None:
    if surface == "ball" and ball is None:
        refuse("ball", "Say which ball is wavy; balls are numbered from 1.")
    if surface != "ball" and ball is not None:
        refuse("ball", "Only the waviness of a ball has a ball number.")


class Waviness(Input):
    """Material standing proud along the contact normal, `amplitude · cos(order · φ + phase)`.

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
        ColumnName | None, about("A trace's deviations, positive where material is proud.", "deviation_um")
    ] = None
    order_column: Annotated[ColumnName | None, about("A table's orders.", "order")] = None
    amplitude_column: Annotated[
        ColumnName | None, about("A table's amplitudes, zero to peak.", "amplitude_um")
    ] = None
    phase_column: Annotated[ColumnName | None, about("A table's phases; omitted, 0.", "phase_deg")] = None
    max_order: Annotated[
        int | None,
        about(
            f"The highest order to use. Omitted: all of a table, and up to {USUAL_TRACE_ORDER} of a trace.",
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
        if tuple(named) not in (roles[:2], roles[2:4], roles[2:]):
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
        orders, amplitudes, phases = self._table()
        if not 0 < len(orders) <= MAX_ORDER + 1:
            refuse("order_column", f"The table has {len(orders)} whole rows; it needs 1 to {MAX_ORDER + 1}.")
        for order in orders:
            check_order("order_column", self.surface, order)
        if len(np.unique(orders)) < len(orders):
            refuse("order_column", "An order stands in the table twice.")
        if not np.all((amplitudes >= 0) & (amplitudes <= MAX_AMPLITUDE_UM)):
            refuse("amplitude_column", f"Amplitudes lie between 0 and {MAX_AMPLITUDE_UM:g} µm.")
        if np.any(np.abs(phases) > 20 * np.pi):
            refuse("phase_column", "A phase is over ten turns. Check its unit.")

    def _check_trace(self) -> None:
        angles, deviations = self._trace()
        if not 8 <= len(angles) <= MAX_TRACE_POINTS:
            refuse("angle_column", f"The trace has {len(angles)} points; it needs 8 to {MAX_TRACE_POINTS}.")
        if np.abs(angles).max() > 1e6 or np.ptp(angles) > 2 * np.pi * _MAX_TRACE_TURNS:
            refuse("angle_column", f"The angles span over {_MAX_TRACE_TURNS} turns. Check their unit.")
        if np.abs(deviations).max() > _MAX_DEVIATION_UM:
            refuse("deviation_column", "A deviation is over 10 m. Check its unit.")
        resolved = self._resolved_order()
        if resolved < 2:
            refuse("angle_column", "The trace leaves a gap of 90° or more. Check the unit of its angles.")
        if self.max_order is not None and self.max_order > resolved:
            refuse(
                "max_order", f"The widest gap between the trace's angles resolves order {resolved} at most."
            )

    def _values(self, role: str, unit: str) -> NDArray[np.float64]:
        field = f"{role}_column"
        return values_in(unit, self.data.column(getattr(self, field)), field)

    def _trace(self) -> list[NDArray[np.float64]]:
        """Angles in radians and deviations in µm."""
        return complete_rows(self._values("angle", "rad"), self._values("deviation", "um"))

    def _table(self) -> list[NDArray[np.float64]]:
        """Orders, amplitudes in µm and phases in radians."""
        orders = self.data.column(self.order_column or "").values
        phases = self._values("phase", "rad") if self.phase_column else np.zeros(len(orders))
        return complete_rows(orders, self._values("amplitude", "um"), phases)

    def _resolved_order(self) -> int:
        """The highest order whose half wave is longer than every gap in the trace: its fit is stable."""
        angles = np.sort(self._trace()[0] % (2 * np.pi))
        widest = np.diff(angles, append=angles[0] + 2 * np.pi).max()
        return int(np.pi / widest - 1e-6)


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
        list[WavinessOrder], about("The 20 largest orders; the `waviness` table has them all.", [])
    ]
