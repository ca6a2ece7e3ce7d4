"""The words, tables and plots of ball-bearing run-out."""

from api.reports.nrro import answers, trace_answers

PRESENTATIONS = answers.PRESENTATIONS | trace_answers.PRESENTATIONS

__all__ = ["PRESENTATIONS"]
