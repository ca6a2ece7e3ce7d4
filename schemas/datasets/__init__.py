"""Measured data: how a request refers to it, and how an uploaded file is described."""

from schemas.datasets.data import Data
from schemas.datasets.dataset import Dataset, DatasetColumn, DatasetContent, ReadAs, ReadOptions

__all__ = ["Data", "Dataset", "DatasetColumn", "DatasetContent", "ReadAs", "ReadOptions"]
