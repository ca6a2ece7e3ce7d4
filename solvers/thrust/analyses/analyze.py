"""thrust/analyze."""

from schemas.thrust import ThrustAnalyzeRequest, ThrustAnalyzeResult
from schemas.thrust.analyze import DesignRequest
from solvers.common.progress import Progress, no_progress
from solvers.common.reporter import ProgressReporter, Tick
from solvers.thrust.analyses.performance import performance
from solvers.thrust.analyses.requests import tolerances_in_si
from solvers.thrust.analyses.tables import bearing_tables
from solvers.thrust.model.bearing import bearing_in_si, operation_in_si
from solvers.thrust.model.refinement import Refinement, refine


def analyze(request: ThrustAnalyzeRequest, progress: Progress = no_progress) -> ThrustAnalyzeResult:
    """Film, stiffness, torque and scatter of one bearing, on a mesh refined to the requested error."""
    reporter = ProgressReporter(progress)
    reporter.report(0, "Refining the mesh")
    refinement = refine_request(request, reporter.tick)
    return performance(refinement, request, request.limits).with_tables(**bearing_tables(refinement.solution))


def refine_request(request: DesignRequest, tick: Tick) -> Refinement:
    return refine(
        bearing_in_si(request.bearing),
        operation_in_si(request.operation),
        tolerances_in_si(request.tolerances),
        request.max_discretization_error,
        tick,
    )
