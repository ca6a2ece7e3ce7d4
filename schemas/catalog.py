"""Every analysis, by name. Routes, OpenAPI, dispatch and the command line all come from this."""

from schemas.actuator.catalog import ANALYSES as ACTUATOR
from schemas.journal.catalog import ANALYSES as JOURNAL
from schemas.nrro.catalog import ANALYSES as NRRO
from schemas.spindle.catalog import ANALYSES as SPINDLE
from schemas.thrust.catalog import ANALYSES as THRUST
from schemas.tolerance.catalog import ANALYSES as TOLERANCE

CATALOG = {
    analysis.name: analysis for analysis in (*THRUST, *JOURNAL, *NRRO, *SPINDLE, *TOLERANCE, *ACTUATOR)
}
