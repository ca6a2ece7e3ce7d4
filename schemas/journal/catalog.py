"""The analyses of the journal family."""

from schemas.analysis import Analysis

ANALYSES: tuple[Analysis, ...] = ()
