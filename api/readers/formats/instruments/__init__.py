"""Traces, as instruments save them. These formats are tried before a plain zip archive and plain text."""

from api.readers.formats.source import Format

INSTRUMENT_FORMATS: tuple[Format, ...] = ()
