"""The words, tables and plots of the thrust bearing."""

from api.reports.thrust.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
