"""The table of formats. A file is recognized by its content, never by its name."""

from api.readers.formats.delimited import DELIMITED
from api.readers.formats.instruments import INSTRUMENT_FORMATS
from api.readers.formats.qdas.lines import QDAS
from api.readers.formats.refused import refuse_by_signature, refuse_other_documents
from api.readers.formats.source import Format, Source
from api.readers.formats.workbooks import XLS, XLSX

FORMATS = (XLSX, XLS, *INSTRUMENT_FORMATS, QDAS)
"""The first that recognizes a file reads it. What none of them recognizes is delimited text."""


def detect(source: Source) -> Format:
    refuse_by_signature(source)
    for candidate in FORMATS:
        if candidate.recognizes(source):
            return candidate
    refuse_other_documents(source)
    return DELIMITED
