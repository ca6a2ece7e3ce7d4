"""Where the rotor floats: the films at which its thrust bearings balance the axial load.

Every film force is in proportion to the viscosity times the speed. That product, in Pa, is called the drive.
So the forces are tabulated once, for a drive of 1, and serve every speed and temperature.
"""

import math
from collections.abc import Sequence

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.common.reporter import Tick
from solvers.common.units import MICROMETRE
from solvers.thrust.model import FilmModel

# The range of films that a thrust bearing alone may have.
_THINNEST_FILM = 0.01 * MICROMETRE
_THICKEST_FILM = 5000 * MICROMETRE
_FILMS_A_DECADE = 40
_FILMS_A_TICK = 16  # these need two or three factorizations, which are slow for strongly bent grooves
_NEWTON_STEPS = 3  # from within one step of the table, these reach rounding error


class AxialBalance:
    """Solves W₀(h) − W₁(play − h) = load / drive for the first bearing's film h. W₁ is 0 for one bearing."""

    def __init__(
        self, models: Sequence[FilmModel], play: float | None, load: float, usual_film: float, tick: Tick
    ) -> None:
        """Each range of films costs a factorization, so thin films join the table only when they are needed.

        Args:
            models: One thrust bearing, or an opposed pair.
            play: The sum of a pair's films, in m.
            load: The force that presses on the first bearing, in N.
            usual_film: In m. The table first reaches down to this.
            tick: Called before each use of a model.
        """
        self._models = models
        self._play = play
        self._load = load
        self._tick = tick
        self._tabulate(usual_film)

    def films(self, drives: Floats) -> Floats:
        """Shape (bearings, drives), in m, or NaN where there is no balance.

        A balance is stable where the force falls as the film grows. Bent grooves can have two such films,
        and the one that keeps the faces furthest apart is taken.
        """
        needed = self._load / drives
        while True:
            excess = self._table_forces - needed[:, None]
            is_stable_balance = (excess[:, :-1] > 0) & (excess[:, 1:] <= 0)
            found = is_stable_balance.any(axis=1)
            if found.all() or self._table_films[0] <= _THINNEST_FILM:
                break
            self._tabulate(self._table_films[0] / 2)
        least_films = self._every_film(self._table_films[:-1]).min(axis=0)
        steps = (is_stable_balance * least_films).argmax(axis=1)
        first_films = np.full(len(drives), np.nan)
        first_films[found] = self._refine(steps[found], needed[found])
        return self._every_film(first_films)

    def lift_off_drive(self) -> float | None:
        """The least drive at which the bearings can carry the load, if there is one."""
        if self._table_films[0] > _THINNEST_FILM:
            self._tabulate(_THINNEST_FILM)
        greatest = float((math.copysign(1, self._load) * self._table_forces).max())
        return abs(self._load) / greatest if greatest > 0 else None

    def _tabulate(self, thinnest: float) -> None:
        """Down to a film of `thinnest` on each bearing. A longer table keeps the films of a shorter one."""
        thickest = _THICKEST_FILM if self._play is None else self._play / 2
        decades = math.log10(thickest / max(thinnest, _THINNEST_FILM))
        steps = max(math.floor(_FILMS_A_DECADE * decades) + 1, 1)
        films = thickest * 10 ** (np.arange(-steps, 1) / _FILMS_A_DECADE)
        self._table_films = films if self._play is None else np.append(films, self._play - films[-2::-1])
        pieces = np.array_split(self._table_films, math.ceil(len(self._table_films) / _FILMS_A_TICK))
        self._table_forces = np.concatenate([self._force_and_spring(piece)[0] for piece in pieces])

    def _refine(self, steps: Integers, needed: Floats) -> Floats:
        """Newton's method, kept within the step of the table that holds the balance."""
        thin = self._table_films[steps]
        thick = self._table_films[steps + 1]
        share = (self._table_forces[steps] - needed) / -np.diff(self._table_forces)[steps]
        films = thin + share * (thick - thin)
        for _ in range(_NEWTON_STEPS):
            forces, springs = self._force_and_spring(films)
            change = np.divide(forces - needed, springs, out=np.zeros(len(films)), where=springs > 0)
            films = np.clip(films + change, thin, thick)
        return films

    def _every_film(self, first_films: Floats) -> Floats:
        return np.array([first_films] if self._play is None else [first_films, self._play - first_films])

    def _force_and_spring(self, first_films: Floats) -> tuple[Floats, Floats]:
        """W₀ − W₁, and minus its slope by the first film, for a drive of 1."""
        forces = np.zeros(len(first_films))
        springs = np.zeros(len(first_films))
        for model, films, sign in zip(self._models, self._every_film(first_films), (1, -1), strict=False):
            self._tick()
            response = model.axial(films, 1.0, 1.0)
            forces += sign * response.load
            springs += response.spring
        return forces, springs
