"""Requests and results. The public names are those in the `__all__` of each family's module."""

from schemas.base import Notice, Request, Result, Table

__all__ = ["Notice", "Request", "Result", "Table"]
