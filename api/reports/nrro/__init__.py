"""The words, tables and plots of ball-bearing run-out."""

from api.reports.nrro.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
