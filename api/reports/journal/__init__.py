"""Summaries and plots of the journal family."""

from api.reports.journal.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
