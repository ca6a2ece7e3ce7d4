"""The words, tables and plots of a whole spindle."""

from api.reports.spindle.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
