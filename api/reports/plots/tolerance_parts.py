"""Measured parts: their equation and their capability."""

from api.reports.parts import Plot

REGRESS: list[Plot] = []
CAPABILITY: list[Plot] = []
