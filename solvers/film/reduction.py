"""The Reynolds equation reduced to a few modes, which serve every film thickness and groove depth.

The matrix H³ K_groove + h³ K_land depends on the films only through a factor and the conductance ratio
(h / H)³. It is factorized once, at a ratio near the expected one. Lanczos steps from the sources then span
the pressure at all nearby ratios. In those modes both matrices are diagonal, so a mode's amplitude is

    y = source / (H³ · groove_diagonal + h³ · land_diagonal).
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Integers
from solvers.film import banded
from solvers.film.assembly import CENTRIFUGAL, PUMP, SQUEEZE, assemble
from solvers.film.mesh import Geometry, PitchMesh
from solvers.film.reynolds import beyond_precision

_PROBE = 3  # it follows the sources of `assembly`
_BATCH_BYTES = 5e5  # larger batches of shapes fall out of the cache, and take new memory pages each time
_FEW_BATCHES = 4  # up to this many, joining the batches costs more than it saves


class Modes(NamedTuple):
    """The reduced equations of some shapes.

    Attributes:
        conductance_ratios: [shape] the (h / H)³ at which each was factorized.
        groove_diagonal: [shape, mode] the diagonal of K_groove.
        land_diagonal: [shape, mode] the diagonal of K_land.
        squeeze: [shape, mode] the source SQUEEZE.
        pump: [shape, mode] the source PUMP.
        centrifugal: [shape, mode] the source CENTRIFUGAL.
        probe: [shape, mode] what the probe reads of each mode. Zero without a probe.
        fields: [shape, mode, node] each mode as a pressure field.
    """

    conductance_ratios: Floats
    groove_diagonal: Floats
    land_diagonal: Floats
    squeeze: Floats
    pump: Floats
    centrifugal: Floats
    probe: Floats
    fields: Floats


def reduce_film(
    mesh: PitchMesh,
    geometry: Geometry,
    conductance_ratios: Floats,
    steps: int,
    *,
    centrifugal: bool = False,
    probe: Floats | None = None,
) -> Modes:
    """Reduce each shape's equations.

    Args:
        mesh: The rows.
        geometry: The shapes.
        conductance_ratios: [shape] (h / H)³ at the expected film. The modes are exact there.
        steps: Lanczos steps. More steps reach films that are further away.
        centrifugal: Whether the modes must also span the pressure of the centrifugal flow.
        probe: [node] the weights of a pressure reading. The modes then span its adjoint too, so that the
            reading has exact derivatives.
    """
    sources = [SQUEEZE, PUMP]
    if centrifugal:
        sources.append(CENTRIFUGAL)
    if probe is not None:
        sources.append(_PROBE)
    used = np.array(sources)
    count = len(conductance_ratios)
    size = max(int(_BATCH_BYTES / mesh.working_bytes), 1)
    if count <= _FEW_BATCHES * size:
        return _reduce_batch(mesh, geometry, conductance_ratios, steps, used, probe)
    batches = [slice(first, first + size) for first in range(0, count, size)]
    reduced = [
        _reduce_batch(mesh, geometry.pick(batch), conductance_ratios[batch], steps, used, probe)
        for batch in batches
    ]
    return Modes(*map(np.concatenate, zip(*reduced, strict=True)))


def _reduce_batch(
    mesh: PitchMesh, geometry: Geometry, ratios: Floats, steps: int, used: Integers, probe: Floats | None
) -> Modes:
    blocks, groove_blocks, sources = assemble(mesh, geometry, ratios)
    if probe is not None:
        sources = np.concatenate([sources, np.tile(probe, (len(ratios), 1, 1))], axis=1)
    try:
        groove, projected, fields = banded.diagonalize(
            blocks, groove_blocks, mesh.grooved, mesh.line_size, sources, used, steps
        )
    except np.linalg.LinAlgError:
        raise beyond_precision() from None
    return Modes(
        conductance_ratios=ratios,
        groove_diagonal=groove,
        land_diagonal=(1 - groove) / ratios[:, None],  # in these modes, K_groove + ratio · K_land = I
        squeeze=projected[SQUEEZE],
        pump=projected[PUMP],
        centrifugal=projected[CENTRIFUGAL],
        probe=np.zeros(groove.shape) if probe is None else projected[_PROBE],
        fields=fields,
    )
