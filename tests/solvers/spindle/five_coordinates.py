"""The rotor solved again with none of the spindle's code: real coordinates x, y, z, dx/dz and dy/dz.

The bearings' figures come from their own families' analyses.
"""

import numpy as np

from schemas.catalog import CATALOG
from schemas.thrust import ThrustBearing
from solvers import journal, nrro
from solvers.thrust.model import bearing_in_si, film_model

X, Y, Z = np.eye(3)
GRAVITY = 9.80665


def displacement(point):
    """Shape (3, 5): a point's motion. A turn about y gives +dx/dz, and one about x gives −dy/dz."""
    return np.column_stack([X, Y, Z, np.cross(Y, point), np.cross(-X, point)])


class FiveCoordinates:
    def __init__(self, request, result):
        """From the `result` it takes only the films, the clearances and the viscosity."""
        self.request = request
        rotor = request["rotor"]
        self.speed = request["operation"]["speed_rpm"] * np.pi / 30
        self.mass = np.diag([rotor["mass_g"] * 1e-3] * 3 + [rotor["transverse_inertia_g_mm2"] * 1e-9] * 2)
        self.spring, self.damping, self.losses = np.zeros((3, 5, 5))
        # The angular momentum Ip Ω (dx/dz, dy/dz, 1) changes, which takes moments about x and y.
        momentum = rotor["polar_inertia_g_mm2"] * 1e-9 * self.speed
        self.damping[3, 4] += momentum
        self.damping[4, 3] -= momentum
        for each in request.get("supports", []):
            lateral = displacement(self.lever(each["position_mm"]) * Z)[:2]
            self.spring += each["spring_n_per_m"] * lateral.T @ lateral
            self.damping += each["damping_n_s_per_m"] * lateral.T @ lateral
        for each, figures in zip(request.get("journals", []), result.journals, strict=True):
            self._add_journal(each, figures.radial_clearance_um, result.viscosity_pa_s)
        for each, figures in zip(request.get("thrusts", []), result.thrusts, strict=True):
            self._add_thrust(each, figures.film_um * 1e-6, result.viscosity_pa_s)
        if "ball_pair" in request:
            self._add_balls(request["ball_pair"])
        self.kept = [0, 1, 2, 3, 4] if self.spring[2, 2] else [0, 1, 3, 4]

    def lever(self, height_mm):
        return (height_mm - self.request["rotor"]["centre_of_mass_mm"]) * 1e-3

    def _add_journal(self, entry, clearance_um, viscosity):
        alone = journal.analyze(
            CATALOG["journal/analyze"].request(
                bearing=entry["bearing"] | {"radial_clearance_um": clearance_um},
                operation={"speed_rpm": self.request["operation"]["speed_rpm"], "viscosity_pa_s": viscosity},
            )
        )
        there = np.vstack([displacement(self.lever(entry["position_mm"]) * Z)[:2], np.eye(5)[3:]])
        self.spring += there.T @ alone.spring_matrix @ there
        self.damping += there.T @ alone.damping_matrix @ there

    def _add_thrust(self, entry, film, viscosity):
        model = film_model(bearing_in_si(ThrustBearing(**entry["bearing"])), [film])
        alone = model.at(film, self.speed, viscosity, entry["grooved_member"] == "rotating")
        self.spring[2, 2] += alone.spring
        self.damping[2, 2] += alone.damping
        self.spring[3:, 3:] += alone.tilt_spring
        self.damping[3:, 3:] += alone.tilt_damping

    def _add_balls(self, pair):
        design = pair["bearing"]
        operation = {
            "speed_rpm": self.request["operation"]["speed_rpm"],
            "preload_n": pair["preload_n"],
            "rotating_ring": pair["rotating_ring"],
        }
        self.one = nrro.simulate(CATALOG["nrro/simulate"].request(bearing=design, operation=operation))
        self.angle = np.radians(self.one.loaded_contact_angle_deg)
        distance = self.one.axial_deflection_um * 1e-6 / np.sin(self.angle)
        unloaded = (
            (design["inner_conformity"] + design["outer_conformity"] - 1) * design["ball_diameter_mm"] * 1e-3
        )
        self.hertz = 1.5 * self.one.ball_load_n / (distance - unloaded)
        for which in ("lower", "upper"):
            for place in 0.3 + 2 * np.pi * np.arange(design["ball_count"]) / design["ball_count"]:
                along, across = self.ball(which, place)
                spring = self.hertz * np.outer(along, along) + self.one.ball_load_n / distance * np.outer(
                    across, across
                )
                self.spring += spring
                self.losses += pair.get("loss_factor", 0.01) * spring

    def ball(self, which, place):
        """How far the rotor moves at a ball, along its contact line and across it, for each coordinate."""
        pair = self.request["ball_pair"]
        radius = pair["bearing"]["pitch_diameter_mm"] / 2e3
        lever = self.lever(pair[which]["position_mm"])
        centre = np.array([radius * np.cos(place), radius * np.sin(place), lever])
        meets_above = (which == "upper") == (pair.get("arrangement", "back_to_back") == "back_to_back")
        on_axis = (lever + (1 if meets_above else -1) * radius * np.tan(self.angle)) * Z
        along = (centre - on_axis) / np.linalg.norm(centre - on_axis)
        across = np.cross(along, [-np.sin(place), np.cos(place), 0])
        return along @ displacement(centre), across @ displacement(centre)

    def modes(self):
        """The least damping ratio, and each listed mode as (frequency in Hz, damping ratio, whirl)."""
        kept = np.ix_(self.kept, self.kept)
        count = len(self.kept)
        lower_rows = -np.linalg.solve(self.mass[kept], np.hstack([self.spring[kept], self.damping[kept]]))
        roots, vectors = np.linalg.eig(np.vstack([np.eye(count, 2 * count, count), lower_rows]))
        found = []
        for root, vector in zip(roots, vectors.T, strict=True):
            shape = np.zeros(5, complex)
            shape[self.kept] = vector[:count]
            x, y, z, slope_x, slope_y = shape * np.sqrt(self.mass.diagonal())
            # Turning from +x toward +y, y lags x.
            lateral = (
                "forward" if (x * y.conjugate() + slope_x * slope_y.conjugate()).imag > 0 else "backward"
            )
            whirl = "axial" if abs(z) > np.linalg.norm([x, y, slope_x, slope_y]) else lateral
            if root.imag > 0 and -root.real / abs(root) <= 0.99:
                found.append((root.imag / (2 * np.pi), -root.real / abs(root), whirl))
        return min(-roots.real / abs(roots)), sorted(found)

    def at_probe(self, frequency, force):
        """Radial and axial amplitude in nm, for the complex amplitude of a force at a frequency in rad/s."""
        matrix = self.spring + 1j * self.losses + 1j * frequency * self.damping - frequency**2 * self.mass
        motion = np.zeros(5, complex)
        motion[self.kept] = np.linalg.solve(matrix[np.ix_(self.kept, self.kept)], force[self.kept])
        probe = self.request["probe"]
        x, _, z = displacement([probe["radius_mm"] * 1e-3, 0, self.lever(probe["height_mm"])]) @ motion
        return abs(x) * 1e9, abs(z) * 1e9

    def vibration(self, frequency_hz, axis):
        return self.at_probe(2 * np.pi * frequency_hz, -GRAVITY * self.mass[axis])

    def unbalance(self):
        size = self.request["rotor"].get("unbalance_mg_mm", 0) * 1e-9 * self.speed**2
        return self.at_probe(self.speed, size * np.array([1, -1j, 0, 0, 0]))

    def waviness_forces(self, which, frequencies_hz):
        """One bearing's force at each frequency, fitted to its force in time. Nothing may be left over."""
        pair = self.request["ball_pair"]
        hertz = self.one.frequencies_hz
        count = pair["bearing"]["ball_count"]
        times = np.random.default_rng(0).uniform(0, 1, 6 * len(frequencies_hz))
        forces = np.zeros((len(times), 5))
        for force, time in zip(forces, times, strict=True):
            for ball in range(count):
                place = 2 * np.pi * (hertz.cage * time + ball / count)
                for wave in pair[which]["waviness"]:
                    angle, height = place, wave["amplitude_um"] * 1e-6
                    if wave["surface"] == "ball":
                        angle, height = (
                            2 * np.pi * hertz.ball_spin * time,
                            2 * height * (wave["ball"] == ball + 1),
                        )
                    elif wave["surface"] == pair["rotating_ring"]:
                        angle = place - self.speed * time
                    height *= np.cos(wave["order"] * angle + np.radians(wave["phase_deg"]))
                    force += self.hertz * height * self.ball(which, place)[0]
        phases = 2 * np.pi * np.outer(times, frequencies_hz)
        basis = np.hstack([np.cos(phases), -np.sin(phases)])
        fitted = np.linalg.lstsq(basis, forces)[0]
        assert np.abs(basis @ fitted - forces).max() < 1e-8 * np.abs(forces).max()
        return fitted[: len(frequencies_hz)] + 1j * fitted[len(frequencies_hz) :]
