"""Measurement files as factories have them: CSV, TSV, xlsx, xls and Q-DAS DFQ, recognized by content."""

from api.readers._columns import ReadFile
from api.readers._errors import UnreadableFile
from api.readers._limits import MAX_FILE_BYTES
from api.readers._read import read_file

__all__ = ["MAX_FILE_BYTES", "ReadFile", "UnreadableFile", "read_file"]
