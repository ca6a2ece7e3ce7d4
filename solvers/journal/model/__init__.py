"""The film of a herringbone journal, in SI. Analyses of a journal, and of a spindle, are built on it.

From the top down:

    surrogate    a polynomial in place of many centred solves, for a search
    scatter      the centred bearing over a box of tolerances
    refinement   finer and finer meshes, until the figures stand still
    notices      the warnings
    accuracy     the error estimate
    equilibrium  where the rotor sits under a load
    eccentric    one solve off centre, on the whole circle
    centred      one solve of a centred rotor, on one pitch
    solution     what a solve gives
    pressure     the extremes of a pressure field, and its cavitated area
    performance  K, C and torque, and the threshold of stability
    mesh         the rows of elements, and the grooves' shape on them
    bearing      the dimensions

The Reynolds equation itself is in `solvers.film`.
"""

from solvers.journal.model.bearing import Journal, journal_in_si
from solvers.journal.model.centred import solve_centred
from solvers.journal.model.mesh import build_mesh
from solvers.journal.model.performance import Performance
from solvers.journal.model.refinement import RefinedFilm, analyze_centred, analyze_eccentric, analyze_loaded

__all__ = [
    "Journal",
    "Performance",
    "RefinedFilm",
    "analyze_centred",
    "analyze_eccentric",
    "analyze_loaded",
    "build_mesh",
    "journal_in_si",
    "solve_centred",
]
