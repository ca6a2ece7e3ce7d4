"""Summaries and plots of the journal family."""

from api.reports.journal import answers, predict

PRESENTATIONS = {**answers.PRESENTATIONS, "journal/predict": predict.PRESENTATION}

__all__ = ["PRESENTATIONS"]
