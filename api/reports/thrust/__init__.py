"""The words, tables and plots of the thrust bearing: one module for each analysis, and what they share."""

from api.reports.thrust import analyze, optimize, predict, sensitivity, tradeoff

PRESENTATIONS = {
    "thrust/analyze": analyze.PRESENTATION,
    "thrust/optimize": optimize.PRESENTATION,
    "thrust/sensitivity": sensitivity.PRESENTATION,
    "thrust/tradeoff": tradeoff.PRESENTATION,
    "thrust/predict": predict.PRESENTATION,
}

__all__ = ["PRESENTATIONS"]
