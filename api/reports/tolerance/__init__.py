"""The words, tables and plots of tolerance stacks and measured parts, one module for each analysis.

A size is shown to the decimals that its scatter calls for.
"""

from api.reports.tolerance import allocate, analyze, capability, gauge, inspect, regress

PRESENTATIONS = {
    "tolerance/analyze": analyze.PRESENTATION,
    "tolerance/regress": regress.PRESENTATION,
    "tolerance/capability": capability.PRESENTATION,
    "tolerance/inspect": inspect.PRESENTATION,
    "tolerance/gauge": gauge.PRESENTATION,
    "tolerance/allocate": allocate.PRESENTATION,
}

__all__ = ["PRESENTATIONS"]
