"""Summaries and plots of the spindle family."""

from api.reports.parts import Presentation

PRESENTATIONS: dict[str, Presentation] = {}
