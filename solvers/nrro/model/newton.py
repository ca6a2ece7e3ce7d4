"""The compiled time loop: the shaft's equilibrium in x, y and z at each instant, by Newton's method.

Ball j sits at the angle φ_j in the cage, and waviness adds the height w_j to it. When the shaft moves by
(x, y, z), the two groove centres of that ball lie apart by

    radial_j = radial₀ + x cos φ_j + y sin φ_j
    axial_j = axial₀ + z
    distance_j = |(radial_j, axial_j)|.

The ball's approach is δ_j = distance_j − (A − w_j). It pushes along the line between the centres with the
Hertz load δ_j^(3/2), or not at all if δ_j < 0. In equilibrium these forces add up to the preload.

Lengths are in units of the preloaded approach, and forces in units of the preloaded ball load. Instants are
solved a block at a time, side by side in the processor's vector lanes. Start reading at `solve_instants`, at
the end. The kernels call each other, so they must share one file: see `solvers.common.compiled`.
"""

import math

import numpy as np

from schemas.arrays import Complexes, Floats, Integers
from solvers.common.compiled import kernel

# A bearing is a row of these numbers. `PreloadedBearing.scaled` makes it.
_RADIAL, _AXIAL, _GROOVE_DISTANCE, _THRUST, _RADIAL_GAIN, _AXIAL_GAIN = range(6)
# What the balls went through is a row of these.
_LEAST_APPROACH, _MOST_APPROACH, _LOOSE_INSTANTS, _FAILED_INSTANTS = range(4)

BLOCK = 64
# A block's working rows lie at constant offsets in one array, which proves to the compiler that they do
# not overlap: the shift, the last step's size, the approach's range, one ball's distance between groove
# centres, and then the force and the stiffness matrix.
_X, _Y, _Z, _STEP, _LEAST, _MOST, _DISTANCE = range(0, 7 * BLOCK, BLOCK)
_FX, _FY, _FZ, _XX, _XY, _XZ, _YY, _YZ, _ZZ, _END = range(7 * BLOCK, 17 * BLOCK, BLOCK)

_TOLERANCE = 1e-4  # on the last step; what is left is about its square
_PLAIN_ITERATIONS = 8  # two or three do while every ball is loaded
_CENTRING_SPRING = 1e-6  # a spring that picks one position when too few balls hold the shaft


@kernel
def _ball_contact(
    radial: float, axial: float, distance: float, gap: float
) -> tuple[float, float, float, float, float]:
    """One ball's approach, its load over the centres' distance, and its stiffnesses rr, rz and zz.

    The stiffness is dQ/dδ along the contact line, and Q / distance across it, because the line turns.
    `gap` is the distance between the groove centres at which this ball just touches.
    """
    approach = distance - gap
    compression = approach if approach > 0.0 else 0.0
    root = math.sqrt(compression)
    inverse = 1.0 / distance
    across = compression * root * inverse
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
    a = yy * zz - yz * yz
    b = xz * yz - xy * zz
    c = xy * yz - xz * yy
    d = xx * zz - xz * xz
    e = xy * xz - xx * yz
    f = xx * yy - xy * xy
    determinant = xx * a + xy * b + xz * c
    inverse = 1.0 / determinant
    x = a * fx + b * fy + c * fz
    y = b * fx + d * fy + e * fz
    z = c * fx + e * fy + f * fz
    return x * inverse, y * inverse, z * inverse, determinant


@kernel
def _sum_waves(
    heights: Floats, weights: Complexes, phasors: Complexes, cosines: Floats, sines: Floats
) -> None:
    """Fill `heights[ball, instant]`, the waviness that each ball meets during one block."""
    for ball in range(len(heights)):
        for i in range(BLOCK):
            heights[ball, i] = 0.0
    for wave in range(len(weights)):
        for ball in range(len(heights)):
            if weights[wave, ball] != 0:
                now = weights[wave, ball] * phasors[wave]
                for i in range(BLOCK):
                    heights[ball, i] += now.real * cosines[wave, i] - now.imag * sines[wave, i]


@kernel
def _linear_response(work: Floats, heights: Floats, directions: Complexes, bearing: Floats) -> None:
    """Start every instant of the block from its first-order solution."""
    for i in range(_STEP):
        work[i] = 0.0
    radial = 2 * bearing[_RADIAL_GAIN] / len(directions)
    axial = bearing[_AXIAL_GAIN] / len(directions)
    for ball in range(len(directions)):
        to_x = radial * directions[ball].real
        to_y = radial * directions[ball].imag
        for i in range(BLOCK):
            height = heights[ball, i]
            work[_X + i] -= to_x * height
            work[_Y + i] -= to_y * height
            work[_Z + i] -= axial * height


@kernel
def _assemble_block(work: Floats, heights: Floats, directions: Complexes, bearing: Floats) -> None:
    """The balls' force and stiffness at every instant of the block."""
    rest_radial = bearing[_RADIAL]
    rest_axial = bearing[_AXIAL]
    groove_distance = bearing[_GROOVE_DISTANCE]
    for i in range(_FX, _END):
        work[i] = 0.0
    for i in range(BLOCK):
        work[_LEAST + i] = math.inf
        work[_MOST + i] = -math.inf
    for ball in range(len(directions)):
        cos = directions[ball].real
        sin = directions[ball].imag
        # In a loop of its own, this root does not keep the next one waiting.
        for i in range(BLOCK):
            radial = rest_radial + (work[_X + i] * cos + work[_Y + i] * sin)
            axial = rest_axial + work[_Z + i]
            work[_DISTANCE + i] = math.sqrt(radial * radial + axial * axial)
        for i in range(BLOCK):
            radial = rest_radial + (work[_X + i] * cos + work[_Y + i] * sin)
            axial = rest_axial + work[_Z + i]
            approach, across, rr, rz, zz = _ball_contact(
                radial, axial, work[_DISTANCE + i], groove_distance - heights[ball, i]
            )
            least = work[_LEAST + i]
            most = work[_MOST + i]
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
def _newton_step(work: Floats, thrust: float) -> int:
    """Take one Newton step at every instant, and count the instants that have not converged."""
    unconverged = 0
    for i in range(BLOCK):
        xx = work[_XX + i]
        yy = work[_YY + i]
        zz = work[_ZZ + i]
        fx = work[_FX + i]
        fy = work[_FY + i]
        fz = work[_FZ + i] - thrust
        x, y, z, determinant = _solve_symmetric(
            xx, work[_XY + i], work[_XZ + i], yy, work[_YZ + i], zz, fx, fy, fz
        )
        work[_X + i] -= x
        work[_Y + i] -= y
        work[_Z + i] -= z
        step = x * x + y * y + z * z if determinant > 1e-9 * (xx + yy) * (xx + yy) * zz else math.inf
        work[_STEP + i] = step
        unconverged += 0 if step < _TOLERANCE**2 else 1
    return unconverged


@kernel
def _assemble_instant(
    x: float, y: float, z: float, heights: Floats, i: int, directions: Complexes, bearing: Floats
) -> tuple[tuple[float, float, float], tuple[float, float, float, float, float, float], float, float, int]:
    """At one instant: the net force, the stiffness, the approach's range and the balls in contact."""
    fx = fy = xx = xy = xz = yy = yz = zz = 0.0
    fz = -bearing[_THRUST]
    least = math.inf
    most = -math.inf
    touching = 0
    for ball in range(len(directions)):
        cos = directions[ball].real
        sin = directions[ball].imag
        radial = bearing[_RADIAL] + (x * cos + y * sin)
        axial = bearing[_AXIAL] + z
        distance = math.sqrt(radial * radial + axial * axial)
        gap = bearing[_GROOVE_DISTANCE] - heights[ball, i]
        approach, across, rr, rz, own_zz = _ball_contact(radial, axial, distance, gap)
        fx = fx + across * radial * cos
        fy = fy + across * radial * sin
        fz = fz + across * axial
        xx = xx + rr * cos * cos
        xy = xy + rr * cos * sin
        yy = yy + rr * sin * sin
        xz = xz + rz * cos
        yz = yz + rz * sin
        zz = zz + own_zz
        least = min(least, approach)
        most = max(most, approach)
        touching = touching + (approach > 0)
    return (fx, fy, fz), (xx, xy, xz, yy, yz, zz), least, most, touching


@kernel
def _solve_by_line_search(
    work: Floats, heights: Floats, i: int, directions: Complexes, bearing: Floats, contact: Floats
) -> None:
    """Solve one instant at which plain Newton failed, as it may when balls lose contact.

    Equilibrium is the least potential energy, which is convex. So Newton steps always reach it if each is
    cut by bisection to where the energy's slope is nearly level.
    """
    linear_x = linear_y = z = 0.0
    longest_step = 1.0
    for ball in range(len(directions)):
        height = heights[ball, i] / len(directions)
        linear_x -= 2 * bearing[_RADIAL_GAIN] * height * directions[ball].real
        linear_y -= 2 * bearing[_RADIAL_GAIN] * height * directions[ball].imag
        z -= bearing[_AXIAL_GAIN] * height
        longest_step += abs(height) * (bearing[_RADIAL_GAIN] + bearing[_AXIAL_GAIN])
    x = linear_x
    y = linear_y
    force, stiffness, least, most, touching = _assemble_instant(x, y, z, heights, i, directions, bearing)
    size = math.inf
    for _ in range(300):
        fx = force[0] + _CENTRING_SPRING * (x - linear_x)
        fy = force[1] + _CENTRING_SPRING * (y - linear_y)
        fz = force[2]
        xx = stiffness[0] + _CENTRING_SPRING
        yy = stiffness[3] + _CENTRING_SPRING
        zz = stiffness[5] + _CENTRING_SPRING**2
        dx, dy, dz, _determinant = _solve_symmetric(
            xx, stiffness[1], stiffness[2], yy, stiffness[4], zz, -fx, -fy, -fz
        )
        size = math.sqrt(dx * dx + dy * dy + dz * dz)
        if size < 0.01 * _TOLERANCE:
            break
        slope = fx * dx + fy * dy + fz * dz
        low = 0.0
        share = high = min(1.0, longest_step / size)
        for trial in range(60):
            new_x = x + share * dx
            new_y = y + share * dy
            force, stiffness, least, most, touching = _assemble_instant(
                new_x, new_y, z + share * dz, heights, i, directions, bearing
            )
            centring = _CENTRING_SPRING * ((new_x - linear_x) * dx + (new_y - linear_y) * dy)
            new_slope = force[0] * dx + force[1] * dy + force[2] * dz + centring
            if 0.5 * slope <= new_slope <= -0.1 * slope or (trial == 0 and new_slope < 0) or trial == 59:
                break
            if new_slope < 0:
                low = share
            else:
                high = share
            share = (low + high) / 2
        x = x + share * dx
        y = y + share * dy
        z = z + share * dz
    work[_X + i] = x
    work[_Y + i] = y
    work[_Z + i] = z
    work[_LEAST + i] = least
    work[_MOST + i] = most
    contact[_LOOSE_INSTANTS] += touching < 3
    contact[_FAILED_INSTANTS] += not size < 100 * _TOLERANCE


@kernel
def _solve_block(
    work: Floats, heights: Floats, count: int, directions: Complexes, bearing: Floats, contact: Floats
) -> None:
    """Solve the first `count` instants of a block, in the cage's frame, and update `contact`."""
    _linear_response(work, heights, directions, bearing)
    for _ in range(_PLAIN_ITERATIONS):
        _assemble_block(work, heights, directions, bearing)
        if _newton_step(work, bearing[_THRUST]) == 0:
            break
    least = contact[_LEAST_APPROACH]
    most = contact[_MOST_APPROACH]
    for i in range(count):
        if not work[_STEP + i] < _TOLERANCE**2:
            _solve_by_line_search(work, heights, i, directions, bearing, contact)
        least = min(least, work[_LEAST + i])
        most = max(most, work[_MOST + i])
    contact[_LEAST_APPROACH] = least
    contact[_MOST_APPROACH] = most


@kernel
def _phasor(turns: float) -> complex:
    angle = 2 * math.pi * (turns - math.floor(turns))
    return complex(math.cos(angle), math.sin(angle))


@kernel
def _tabulate_phasors(
    harmonics: Integers, start: Floats, step: Floats, first: int
) -> tuple[Complexes, Complexes, Floats, Floats]:
    """For each wave, and last for the cage: its phasor at `first`, and its turn over and within a block."""
    count = len(harmonics) + 1
    starts = np.empty(count, np.complex128)
    block_turns = np.empty(count, np.complex128)
    cosines = np.empty((count, BLOCK))
    sines = np.empty((count, BLOCK))
    for wave in range(count):
        at = start[1]
        rate = step[1]
        if wave < len(harmonics):
            shaft = harmonics[wave, 0]
            cage = harmonics[wave, 1]
            spin = harmonics[wave, 2]
            at = shaft * start[0] + cage * start[1] + spin * start[2]
            rate = shaft * step[0] + cage * step[1] + spin * step[2]
        starts[wave] = _phasor(at + first * rate % 1)
        block_turns[wave] = _phasor(BLOCK * rate)
        within = 1.0 + 0.0j
        turn = _phasor(rate)
        for i in range(BLOCK):
            cosines[wave, i] = within.real
            sines[wave, i] = within.imag
            within *= turn
    return starts, block_turns, cosines, sines


@kernel
def solve_instants(
    bearings: Floats,
    approaches: Floats,
    directions: Complexes,
    harmonics: Integers,
    weights: Complexes,
    start: Floats,
    step: Floats,
    first: int,
    end: int,
    motion: Floats,
    contact: Floats,
) -> bool:
    """Solve the instants from `first` up to `end`, for each bearing. Returns True if an instant failed.

    Args:
        bearings: Shape (bearings, 6): see `PreloadedBearing.scaled`.
        approaches: Shape (bearings,): each one's preloaded approach in m, which is its unit of length.
        directions: Shape (balls,): exp(i φ_j).
        harmonics: Shape (waves, 3): see `Waves`.
        weights: Shape (bearings, waves, balls), in m: see `Waves`.
        start: Shape (3,): the angles of shaft, cage and spin at instant 0, in turns.
        step: Shape (3,): what each instant adds to them.
        first: The first instant to solve.
        end: One past the last.
        motion: Shape (bearings, 3, instants): receives x, y and z in m, in the fixed frame.
        contact: Shape (bearings, 4), updated in place: the least and the most approach of any ball, the
            instants with fewer than three balls in contact, and the instants that failed.
    """
    starts, block_turns, cosines, sines = _tabulate_phasors(harmonics, start, step, first)
    work = np.empty(_END)
    heights = np.empty((len(directions), BLOCK))
    cage_row = len(harmonics)
    phasors = np.empty(len(starts), np.complex128)
    failed = False
    for index in range(len(bearings)):
        unit = approaches[index]
        for wave in range(cage_row):
            phasors[wave] = starts[wave] / unit
        phasors[cage_row] = starts[cage_row] * unit
        for block in range(first, end, BLOCK):
            count = min(BLOCK, end - block)
            _sum_waves(heights, weights[index], phasors, cosines, sines)
            _solve_block(work, heights, count, directions, bearings[index], contact[index])
            x = motion[index, 0, block:]
            y = motion[index, 1, block:]
            z = motion[index, 2, block:]
            for i in range(count):
                cage = phasors[cage_row] * complex(cosines[cage_row, i], sines[cage_row, i])
                shift = complex(work[_X + i], work[_Y + i]) * cage
                x[i] = shift.real
                y[i] = shift.imag
                z[i] = work[_Z + i] * unit
            for wave in range(len(phasors)):
                phasors[wave] *= block_turns[wave]
        failed = failed or contact[index, _FAILED_INSTANTS] > 0
    return failed
