"""The words, tables and plots of the rotary actuator."""

from api.reports.actuator.answers import PRESENTATIONS

__all__ = ["PRESENTATIONS"]
