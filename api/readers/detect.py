"""The table of formats. A file is recognized by its content, never by its name."""

from api.readers.formats.archives import GZIP, ZIP, Archive
from api.readers.formats.delimited import DELIMITED
from api.readers.formats.html_table import HTML
from api.readers.formats.instruments import INSTRUMENT_FORMATS
from api.readers.formats.json_records import JSON
from api.readers.formats.pcdmis import PCDMIS
from api.readers.formats.qdas import QDAS
from api.readers.formats.refused import refuse_by_signature, refuse_other_documents
from api.readers.formats.source import Format, Source
from api.readers.formats.workbooks import ODS, XLS, XLSB, XLSX

FORMATS: tuple[Format | Archive, ...] = (
    GZIP,
    XLSX,
    XLSB,
    ODS,
    XLS,
    JSON,
    HTML,
    *INSTRUMENT_FORMATS,
    QDAS,
    PCDMIS,
)
"""The first that recognizes a file reads it."""
FALLBACKS: tuple[Format | Archive, ...] = (ZIP, DELIMITED)
"""For what is neither one of those nor a known document. The last takes any file."""


def detect(source: Source) -> Format | Archive:
    refuse_by_signature(source)
    for candidate in FORMATS:
        if candidate.recognizes(source):
            return candidate
    refuse_other_documents(source)
    return next(candidate for candidate in FALLBACKS if candidate.recognizes(source))
