"""The model solved again with none of the solver's code: fixed frame, least energy, a full grid of angles."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk


def hertz(along, across, modulus):
    """Approach and peak pressure of one contact under 1 N, as in Harris, "Rolling Bearing Analysis"."""
    total, difference = 1 / along + 1 / across, abs(across - along) / (across + along)

    def curvature_difference(k):
        first, second = ellipk(1 - 1 / k**2), ellipe(1 - 1 / k**2)
        return ((k**2 + 1) * second - 2 * first) / ((k**2 - 1) * second)

    k = brentq(lambda k: curvature_difference(k) - difference, 1.0001, 1e4, xtol=1e-13)
    first, second = ellipk(1 - 1 / k**2), ellipe(1 - 1 / k**2)
    size = (3 / (total * modulus)) ** (1 / 3)
    major = size * (2 * k**2 * second / np.pi) ** (1 / 3)
    approach = 2 * first / np.pi * (np.pi / (2 * k**2 * second)) ** (1 / 3) * size**2 * total / 2
    return approach, 1.5 * k / (np.pi * major**2)


class BruteForce:
    """A request's steel bearing, given by conformities and free angle. Lengths are in µm, forces in N."""

    def __init__(self, request):
        self.request, bearing = request, request["bearing"]
        self.count, self.preload = bearing["ball_count"], request["operation"]["preload_n"]
        self.turning = request["operation"].get("rotating_ring", "inner")
        diameter, free = bearing["ball_diameter_mm"] * 1e3, np.radians(bearing["contact_angle_deg"])
        inner, outer = bearing["inner_conformity"], bearing["outer_conformity"]
        self.offset = (inner + outer - 1) * diameter
        self.radial = self.offset * np.cos(free)

        def thrust_left(angle):
            self.gamma = bearing["ball_diameter_mm"] / bearing["pitch_diameter_mm"] * np.cos(angle)
            self.contacts = [
                hertz(
                    diameter * (1 + side * self.gamma) / 2, diameter * groove / (2 * groove - 1), 0.208 / 0.91
                )
                for side, groove in ((-1, inner), (1, outer))
            ]
            self.spring = sum(approach for approach, _ in self.contacts) ** -1.5
            load = self.spring * max(self.radial / np.cos(angle) - self.offset, 0) ** 1.5
            return self.count * load * np.sin(angle) - self.preload

        self.angle = brentq(thrust_left, free, 1.5, xtol=1e-14)
        self.cage = (1 - self.gamma if self.turning == "inner" else 1 + self.gamma) / 2
        self.spin = bearing["pitch_diameter_mm"] / bearing["ball_diameter_mm"] * (1 - self.gamma**2) / 2

    def proud(self, shaft, seats, spin):
        proud = np.zeros_like(seats) + (self.request.get("ball_size_errors_um") or 0)
        for wave in self.request["waviness"]:
            order, height, phase = wave["order"], wave["amplitude_um"], np.radians(wave["phase_deg"])
            if wave["surface"] == "ball":
                for side in (0, np.pi):
                    proud[:, wave["ball"] - 1] += height * np.cos(order * (spin + side) + phase)
            else:
                proud += height * np.cos(
                    order * (seats - shaft[:, None] * (wave["surface"] == self.turning)) + phase
                )
        return proud

    def motion(self, shaft, cage, spin):
        """Rows of x, y and z in nm, at flat arrays of angles in radians."""
        seats = cage[:, None] + 2 * np.pi * np.arange(self.count) / self.count
        gap = self.offset - self.proud(shaft, seats, spin)
        outward = np.stack([np.cos(seats), np.sin(seats), 0 * seats], axis=2)
        shift = np.tile([0, 0, self.radial * np.tan(self.angle)], (len(cage), 1))
        active = np.arange(len(cage))
        for _ in range(500):
            step = self._descent(shift[active], outward[active], gap[active])
            shift[active] += step
            if not len(active := active[np.abs(step).max(axis=1) > 1e-7]):
                return shift.T * 1e3
        raise AssertionError("The reference did not converge.")

    def _descent(self, shift, outward, gap):
        def state(shift):
            radial = self.radial + (outward * shift[:, None]).sum(axis=2)
            centres = outward * radial[:, :, None] + shift[:, None] * [0, 0, 1]
            distance = np.linalg.norm(centres, axis=2)
            squeeze = np.maximum(distance - gap, 0)
            energy = 0.4 * self.spring * (squeeze**2.5).sum(axis=1) - self.preload * shift[:, 2]
            return energy, centres / distance[:, :, None], squeeze, distance

        energy, normals, squeeze, distance = state(shift)
        loads = self.spring * squeeze**1.5
        force = (loads[:, :, None] * normals).sum(axis=1) - [0, 0, self.preload]
        stiffness = (normals.mT * (1.5 * self.spring * np.sqrt(squeeze))[:, None]) @ normals
        stiffness += (loads / distance).sum(axis=1)[:, None, None] * np.diag([0, 0, 1]) + 1e-4 * np.eye(3)
        step = -np.linalg.solve(stiffness, force[:, :, None])[:, :, 0]
        while (worse := state(shift + step)[0] > energy + 1e-10).any():
            step[worse] /= 2
        return step

    def coefficients(self, sizes):
        """Of x and z, in nm, by harmonic. The grid is over ring against cage, cage, and half a spin."""
        grid = np.meshgrid(*(2 * np.pi * np.arange(size) / size for size in sizes), indexing="ij")
        against, cage, double_spin = (angles.ravel() for angles in grid)
        x, _, z = self.motion(against + cage, cage, double_spin / 2)
        shaft, standing, half_spin = np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in sizes), indexing="ij")
        harmonics = np.stack([shaft, standing - shaft, 2 * half_spin], axis=-1).reshape(-1, 3).round()
        return harmonics, *(np.fft.fftn(each.reshape(sizes), norm="forward").ravel() for each in (x, z))
