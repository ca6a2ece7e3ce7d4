"""The Q-DAS ASCII transfer format (AQDEF): DFQ files, and DFD files with their DFX files."""

from api.readers.formats.qdas.files import is_qdas, read_qdas
from api.readers.formats.source import Format

QDAS = Format("a Q-DAS file", is_qdas, lambda source: read_qdas([source]), read_together=read_qdas)
