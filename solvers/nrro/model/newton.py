"""The compiled time loop: the shaft's equilibrium in x, y and z at each instant.

Lengths are in units of the preloaded approach and forces in units of the preloaded ball load. Equilibrium
is solved in the cage's frame, where the balls stand still. Instants are solved a block at a time, side by
side in the processor's vector lanes, each warm-started from its own linear response.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.common.compiled import kernel

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]

# A bearing is a row of these numbers.
_RADIAL, _AXIAL, _OFFSET, _THRUST, _RADIAL_GAIN, _AXIAL_GAIN = range(6)
# What was met on a path is a row of these.
_LEAST_APPROACH, _MOST_APPROACH, _LOOSE_INSTANTS, _FAILED_INSTANTS = range(4)

BLOCK = 64
# A block's working rows lie at constant offsets in one array, which proves to the compiler that they do
# not overlap: the shift, the last step's size, the approach's range, one ball's distance between groove
# centres, and then the force and the stiffness matrix.
_X, _Y, _Z, _STEP, _LEAST, _MOST, _DISTANCE = range(0, 7 * BLOCK, BLOCK)
_FX, _FY, _FZ, _XX, _XY, _XZ, _YY, _YZ, _ZZ, _END = range(7 * BLOCK, 17 * BLOCK, BLOCK)

_TOLERANCE = 1e-4  # on the last step; what is left is about its square
_PLAIN_ITERATIONS = 8
_CENTRING = 1e-6  # a spring that picks one position when too few balls hold the shaft


@kernel
def _contact(
    radial: float, axial: float, distance: float, gap: float
) -> tuple[float, float, float, float, float]:
    """One ball's approach, its load over the centres' distance, and its stiffnesses rr, rz and zz."""
    approach = distance - gap
    squeezed = approach if approach > 0.0 else 0.0
    root, inverse = math.sqrt(squeezed), 1.0 / distance
    across = squeezed * root * inverse
    along = (1.5 * root - across) * inverse * inverse
    return (
        approach,
        across,
        across + along * radial * radial,
        along * radial * axial,
        across + along * axial * axial,
    )


@kernel
def _solve_symmetric(
    xx: float, xy: float, xz: float, yy: float, yz: float, zz: float, fx: float, fy: float, fz: float
) -> tuple[float, float, float, float]:
    """The solution of a symmetric 3 × 3 system by cofactors, and its determinant."""
    a, b, c = yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy
    d, e, f = xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy
    determinant = xx * a + xy * b + xz * c
    inverse = 1.0 / determinant
    x, y, z = a * fx + b * fy + c * fz, b * fx + d * fy + e * fz, c * fx + e * fy + f * fz
    return x * inverse, y * inverse, z * inverse, determinant


@kernel
def _add_waves(proud: Floats, weights: Complexes, phasors: Complexes, cosines: Floats, sines: Floats) -> None:
    """The material that stands proud at each ball during one block."""
    for ball in range(len(proud)):
        for i in range(BLOCK):
            proud[ball, i] = 0.0
    for wave in range(len(weights)):
        for ball in range(len(proud)):
            if weights[wave, ball] != 0:
                now = weights[wave, ball] * phasors[wave]
                for i in range(BLOCK):
                    proud[ball, i] += now.real * cosines[wave, i] - now.imag * sines[wave, i]


@kernel
def _warm_start(work: Floats, proud: Floats, seats: Complexes, bearing: Floats) -> None:
    for i in range(_STEP):
        work[i] = 0.0
    radial, axial = 2 * bearing[_RADIAL_GAIN] / len(seats), bearing[_AXIAL_GAIN] / len(seats)
    for ball in range(len(seats)):
        to_x, to_y = radial * seats[ball].real, radial * seats[ball].imag
        for i in range(BLOCK):
            height = proud[ball, i]
            work[_X + i] -= to_x * height
            work[_Y + i] -= to_y * height
            work[_Z + i] -= axial * height


@kernel
def _assemble(work: Floats, proud: Floats, seats: Complexes, bearing: Floats) -> None:
    """The balls' force and stiffness at every instant of the block."""
    rest_radial, rest_axial, offset = bearing[_RADIAL], bearing[_AXIAL], bearing[_OFFSET]
    for i in range(_FX, _END):
        work[i] = 0.0
    for i in range(BLOCK):
        work[_LEAST + i], work[_MOST + i] = math.inf, -math.inf
    for ball in range(len(seats)):
        cos, sin = seats[ball].real, seats[ball].imag
        # In a loop of its own, this root does not keep the next one waiting.
        for i in range(BLOCK):
            radial, axial = rest_radial + (work[_X + i] * cos + work[_Y + i] * sin), rest_axial + work[_Z + i]
            work[_DISTANCE + i] = math.sqrt(radial * radial + axial * axial)
        for i in range(BLOCK):
            radial, axial = rest_radial + (work[_X + i] * cos + work[_Y + i] * sin), rest_axial + work[_Z + i]
            approach, across, rr, rz, zz = _contact(
                radial, axial, work[_DISTANCE + i], offset - proud[ball, i]
            )
            least, most = work[_LEAST + i], work[_MOST + i]
            work[_LEAST + i] = approach if approach < least else least
            work[_MOST + i] = approach if approach > most else most
            work[_FX + i] += across * radial * cos
            work[_FY + i] += across * radial * sin
            work[_FZ + i] += across * axial
            work[_XX + i] += rr * (cos * cos)
            work[_XY + i] += rr * (cos * sin)
            work[_YY + i] += rr * (sin * sin)
            work[_XZ + i] += rz * cos
            work[_YZ + i] += rz * sin
            work[_ZZ + i] += zz


@kernel
def _advance(work: Floats, thrust: float) -> int:
    """Take one Newton step at every instant, and count the instants that have not converged."""
    unsettled = 0
    for i in range(BLOCK):
        xx, yy, zz = work[_XX + i], work[_YY + i], work[_ZZ + i]
        fx, fy, fz = work[_FX + i], work[_FY + i], work[_FZ + i] - thrust
        x, y, z, determinant = _solve_symmetric(
            xx, work[_XY + i], work[_XZ + i], yy, work[_YZ + i], zz, fx, fy, fz
        )
        work[_X + i] -= x
        work[_Y + i] -= y
        work[_Z + i] -= z
        step = x * x + y * y + z * z if determinant > 1e-9 * (xx + yy) * (xx + yy) * zz else math.inf
        work[_STEP + i] = step
        unsettled += 0 if step < _TOLERANCE**2 else 1
    return unsettled


@kernel
def _probe(
    x: float, y: float, z: float, proud: Floats, i: int, seats: Complexes, bearing: Floats
) -> tuple[tuple[float, float, float], tuple[float, float, float, float, float, float], float, float, int]:
    """At one instant: the net force, the stiffness, the approach's range and the balls in contact."""
    fx = fy = xx = xy = xz = yy = yz = zz = 0.0
    fz, least, most, touching = -bearing[_THRUST], math.inf, -math.inf, 0
    for ball in range(len(seats)):
        cos, sin = seats[ball].real, seats[ball].imag
        radial, axial = bearing[_RADIAL] + (x * cos + y * sin), bearing[_AXIAL] + z
        distance, gap = math.sqrt(radial * radial + axial * axial), bearing[_OFFSET] - proud[ball, i]
        approach, across, rr, rz, own_zz = _contact(radial, axial, distance, gap)
        fx, fy, fz = fx + across * radial * cos, fy + across * radial * sin, fz + across * axial
        xx, xy, yy = xx + rr * cos * cos, xy + rr * cos * sin, yy + rr * sin * sin
        xz, yz, zz = xz + rz * cos, yz + rz * sin, zz + own_zz
        least, most, touching = min(least, approach), max(most, approach), touching + (approach > 0)
    return (fx, fy, fz), (xx, xy, xz, yy, yz, zz), least, most, touching


@kernel
def _descend(work: Floats, proud: Floats, i: int, seats: Complexes, bearing: Floats, met: Floats) -> None:
    """Solve one instant at which plain Newton failed. The energy is convex, so a line search cannot."""
    home_x = home_y = z = 0.0
    reach = 1.0
    for ball in range(len(seats)):
        height = proud[ball, i] / len(seats)
        home_x -= 2 * bearing[_RADIAL_GAIN] * height * seats[ball].real
        home_y -= 2 * bearing[_RADIAL_GAIN] * height * seats[ball].imag
        z -= bearing[_AXIAL_GAIN] * height
        reach += abs(height) * (bearing[_RADIAL_GAIN] + bearing[_AXIAL_GAIN])
    x, y = home_x, home_y
    force, k, least, most, touching = _probe(x, y, z, proud, i, seats, bearing)
    size = math.inf
    for _ in range(300):
        fx, fy, fz = force[0] + _CENTRING * (x - home_x), force[1] + _CENTRING * (y - home_y), force[2]
        xx, yy, zz = k[0] + _CENTRING, k[3] + _CENTRING, k[5] + _CENTRING**2
        dx, dy, dz, _determinant = _solve_symmetric(xx, k[1], k[2], yy, k[4], zz, -fx, -fy, -fz)
        size = math.sqrt(dx * dx + dy * dy + dz * dz)
        if size < 0.01 * _TOLERANCE:
            break
        slope, low = fx * dx + fy * dy + fz * dz, 0.0
        share = high = min(1.0, reach / size)
        for trial in range(60):
            new_x, new_y = x + share * dx, y + share * dy
            force, k, least, most, touching = _probe(new_x, new_y, z + share * dz, proud, i, seats, bearing)
            centring = _CENTRING * ((new_x - home_x) * dx + (new_y - home_y) * dy)
            new_slope = force[0] * dx + force[1] * dy + force[2] * dz + centring
            if 0.5 * slope <= new_slope <= -0.1 * slope or (trial == 0 and new_slope < 0) or trial == 59:
                break
            low, high = (share, high) if new_slope < 0 else (low, share)
            share = (low + high) / 2
        x, y, z = x + share * dx, y + share * dy, z + share * dz
    work[_X + i], work[_Y + i], work[_Z + i], work[_LEAST + i], work[_MOST + i] = x, y, z, least, most
    met[_LOOSE_INSTANTS] += touching < 3
    met[_FAILED_INSTANTS] += not size < 100 * _TOLERANCE


@kernel
def _solve_block(
    work: Floats, proud: Floats, count: int, seats: Complexes, bearing: Floats, met: Floats
) -> None:
    _warm_start(work, proud, seats, bearing)
    for _ in range(_PLAIN_ITERATIONS):
        _assemble(work, proud, seats, bearing)
        if _advance(work, bearing[_THRUST]) == 0:
            break
    least, most = met[_LEAST_APPROACH], met[_MOST_APPROACH]
    for i in range(count):
        if not work[_STEP + i] < _TOLERANCE**2:
            _descend(work, proud, i, seats, bearing, met)
        least, most = min(least, work[_LEAST + i]), max(most, work[_MOST + i])
    met[_LEAST_APPROACH], met[_MOST_APPROACH] = least, most


@kernel
def _phasor(turns: float) -> complex:
    angle = 2 * math.pi * (turns - math.floor(turns))
    return complex(math.cos(angle), math.sin(angle))


@kernel
def _tabulate(
    harmonics: Integers, start: Floats, step: Floats, first: int
) -> tuple[Complexes, Complexes, Floats, Floats]:
    """For each wave, and last for the cage: its phasor at `first`, and its turn over and within a block."""
    count = len(harmonics) + 1
    starts, leaps = np.empty(count, np.complex128), np.empty(count, np.complex128)
    cosines, sines = np.empty((count, BLOCK)), np.empty((count, BLOCK))
    for wave in range(count):
        at, rate = start[1], step[1]
        if wave < len(harmonics):
            shaft, cage, spin = harmonics[wave, 0], harmonics[wave, 1], harmonics[wave, 2]
            at = shaft * start[0] + cage * start[1] + spin * start[2]
            rate = shaft * step[0] + cage * step[1] + spin * step[2]
        starts[wave], leaps[wave] = _phasor(at + first * rate % 1), _phasor(BLOCK * rate)
        within, turn = 1.0 + 0.0j, _phasor(rate)
        for i in range(BLOCK):
            cosines[wave, i], sines[wave, i] = within.real, within.imag
            within *= turn
    return starts, leaps, cosines, sines


@kernel
def follow(
    bearings: Floats,
    units: Floats,
    seats: Complexes,
    harmonics: Integers,
    weights: Complexes,
    start: Floats,
    step: Floats,
    first: int,
    end: int,
    motion: Floats,
    met: Floats,
) -> bool:
    """Fill `motion[bearing, xyz, first:end]` in the fixed frame, and update `met`. True if an instant failed.

    `seats` are the balls' directions in the cage, and the three angles are `start + instant · step` in turns.
    `weights[bearing, wave, ball]` and the motion are in m, as is each bearing's unit of length.
    """
    starts, leaps, cosines, sines = _tabulate(harmonics, start, step, first)
    work, proud, last = np.empty(_END), np.empty((len(seats), BLOCK)), len(harmonics)
    phasors, failed = np.empty(len(starts), np.complex128), False
    for index in range(len(bearings)):
        unit = units[index]
        for wave in range(last):
            phasors[wave] = starts[wave] / unit
        phasors[last] = starts[last] * unit
        for block in range(first, end, BLOCK):
            count = min(BLOCK, end - block)
            _add_waves(proud, weights[index], phasors, cosines, sines)
            _solve_block(work, proud, count, seats, bearings[index], met[index])
            x, y, z = motion[index, 0, block:], motion[index, 1, block:], motion[index, 2, block:]
            for i in range(count):
                cage = phasors[last] * complex(cosines[last, i], sines[last, i])
                shift = complex(work[_X + i], work[_Y + i]) * cage
                x[i], y[i], z[i] = shift.real, shift.imag, work[_Z + i] * unit
            for wave in range(len(phasors)):
                phasors[wave] *= leaps[wave]
        failed = failed or met[index, _FAILED_INSTANTS] > 0
    return failed
