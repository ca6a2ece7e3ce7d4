"""The zip archive of an xlsx, xlsb or ods workbook."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.parsers import expat

from api.readers.cells.cell import Fault
from api.readers.formats.archives import entry_chunks
from api.readers.formats.source import Source
from api.readers.limits import MAX_UNPACKED_BYTES, MEGABYTE, Allowance, too_large

Faults = dict[int, dict[int, Fault]]
"""The cells of a sheet that hold an error, by row and then by column, from 0."""

_MOST_PARTS = 5000
_MOST_GROWTH = 100
"""Real workbooks unpack to some 5 to 30 times their size."""
_ALWAYS_UNPACKED_BYTES = 20 * MEGABYTE


class Package:
    """Refuses a workbook that unpacks to too much, and then gives its parts."""

    def __init__(self, source: Source) -> None:
        assert source.archive is not None
        self._archive = source.archive
        self.parts = source.archive_parts
        if len(self.parts) > _MOST_PARTS:
            raise too_large(f"The workbook has more than {_MOST_PARTS:,} parts.")
        allowed = min(max(_MOST_GROWTH * len(source.content), _ALWAYS_UNPACKED_BYTES), MAX_UNPACKED_BYTES)
        allowance = Allowance(allowed, "The workbook unpacks to")
        allowance.check(sum(entry.file_size for entry in self._archive.infolist()))
        for part in self.parts:  # the sizes that the archive declares may be false
            for chunk in self.chunks(part):
                allowance.spend(len(chunk))
                source.unpacking.spend(len(chunk))

    def chunks(self, part: str) -> Iterator[bytes]:
        return entry_chunks(self._archive, self.parts[part])

    def parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call these for the elements of an XML part."""

        def refuse_entities(*_: object) -> None:
            raise ValueError("No workbook declares a document type.")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse_entities
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        for chunk in self.chunks(part):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def relationships(self, part: str) -> dict[str, str]:
        """The path of each part that an Excel workbook refers to, by the id of the reference."""
        targets = {}

        def note(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "Relationship":
                target = attributes["Target"].lower().lstrip("/")
                targets[attributes["Id"]] = target if target.startswith("xl/") else f"xl/{target}"

        self.parse(part, note)
        return targets


@lru_cache(maxsize=256)
def local(tag: str) -> str:
    """An XML name without its prefix."""
    return tag.rpartition(":")[2]
