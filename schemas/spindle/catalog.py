"""The analyses of the spindle family."""

from schemas.analysis import Analysis

ANALYSES: tuple[Analysis, ...] = ()
