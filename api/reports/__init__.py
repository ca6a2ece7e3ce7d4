"""A finished job for people: a summary, CSV tables, plots and an HTML report.

All of it is made from the stored job, as plain JSON and arrays: nothing is solved or validated again.
matplotlib is loaded by the first drawing, so the API, which only lists plots, never loads it.
"""

from api.reports.csv_file import render_table
from api.reports.job import FinishedJob
from api.reports.page import render_report
from api.reports.presentations import plot_names, render_plot, summarize

__all__ = ["FinishedJob", "plot_names", "render_plot", "render_report", "render_table", "summarize"]
