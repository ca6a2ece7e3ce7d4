"""One thrust bearing, in SI units. The names imported here are for other families, such as the spindle.

An analysis goes down this list:

    refinement   solve on finer and finer meshes, until the figures stand still
    box          solve the nominal part and the parts of its tolerance box, on one mesh
    equilibrium  find the film that carries the load, and reduce the Reynolds equation near that film
    response     load, spring, damping and torque from the reduced equation
    parts        the inputs of that response
    mesh         the rows of elements, and the grooves' geometry on them
    grooves      the groove's edge and its width
    bearing      the dimensions, and how the bearing runs

Beside them:

    tilt         stiffness and damping against tilt
    gradients    derivatives of the response by the design, for a search
    film_model   one bearing at any film, speed and viscosity
    notices      the warnings
"""

from solvers.thrust.model.bearing import Bearing, bearing_in_si
from solvers.thrust.model.film_model import FilmModel, Performance, film_model

__all__ = ["Bearing", "FilmModel", "Performance", "bearing_in_si", "film_model"]
