"""The words, tables and plots of tolerance stacks and measured parts."""

from api.reports.tolerance.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
