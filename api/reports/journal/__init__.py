"""Summaries and plots of the journal family."""

from api.reports.parts import Presentation

PRESENTATIONS: dict[str, Presentation] = {}
