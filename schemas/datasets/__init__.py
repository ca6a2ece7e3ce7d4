"""Measured data: how a request refers to it, and how an uploaded file is described."""

from schemas.datasets._data import Data

__all__ = ["Data"]
