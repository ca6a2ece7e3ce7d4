"""Traces, as instruments save them. These formats are tried before a plain zip archive and plain text."""

from api.readers.formats.instruments.labview import LABVIEW
from api.readers.formats.instruments.oscilloscope import OSCILLOSCOPE
from api.readers.formats.instruments.pltx import PLTX
from api.readers.formats.instruments.universal_file import UNIVERSAL_FILE
from api.readers.formats.instruments.wav import WAV
from api.readers.formats.source import Format

INSTRUMENT_FORMATS: tuple[Format, ...] = (WAV, PLTX, UNIVERSAL_FILE, LABVIEW, OSCILLOSCOPE)
