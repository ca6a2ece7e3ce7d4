"""Formats that are not read. Each is refused by its name, with a way out."""

import re
from typing import NamedTuple

from api.readers.errors import unsupported
from api.readers.formats.source import Source

_EXPORT = "Export the measurements as CSV or xlsx, and upload that file."
_EXPORT_QDAS = "Export the results from the measuring software as Q-DAS (DFQ) or CSV, and upload that file."
_SAVE = "Open it in its spreadsheet program, save it as xlsx, and upload that file."
_REPACK = "Unpack it and upload its files, or pack them as a zip archive."
_COPY = "Copy its table into a spreadsheet, or export the measurements as CSV."


class _Known(NamedTuple):
    mark: str
    what: str
    way_out: str = _EXPORT


_BY_FIRST_BYTES = [
    _Known(r"%PDF-", "a PDF document", _EXPORT_QDAS),
    _Known(r"PAR1[\x00-\x1f]|PARE[\x00-\x1f]", "a Parquet file"),
    _Known(r"ARROW1\x00|FEA1[\x00-\x08]", "an Arrow (Feather) file"),
    _Known(r"TDS[mh].{3}\x00", "a TDMS file"),
    _Known(r"MATLAB \d\.\d MAT-file", "a MATLAB MAT file"),
    _Known(r"\x89HDF\r\n", "an HDF5 file"),
    _Known(r"CDF[\x01\x02\x05]", "a NetCDF file"),
    _Known(r"\x93NUMPY", "a NumPy file"),
    _Known(r"\x80[\x02-\x05][\x95\]}c(]", "a Python pickle"),
    _Known(r"Obj\x01", "an Avro file"),
    _Known(r"MDF {5}\d", "an ASAM MDF file"),
    _Known(r"SQLite format 3\x00", "an SQLite database"),
    _Known(r"\x00\x01\x00\x00Standard (Jet|ACE) DB", "an Access database"),
    _Known(r"\$FL[23]@", "an SPSS file"),
    _Known(r"\x89PNG", "a PNG image"),
    _Known(r"\xff\xd8\xff", "a JPEG image"),
    _Known(r"GIF8[79]a", "a GIF image"),
    _Known(r"II\*\x00[^\n]{3}\x00|MM\x00\*\x00", "a TIFF image"),
    _Known(r"BM.{4}\x00{4}", "a BMP image"),
    _Known(r"RIFF.{4}WEBP", "a WebP image"),
    _Known(r"fLaC|OggS\x00|ID3[\x02-\x04]", "a compressed sound file", "Save the recording as WAV."),
    _Known(r"Rar!\x1a", "a RAR archive", _REPACK),
    _Known(r"7z\xbc\xaf", "a 7-Zip archive", _REPACK),
    _Known(r"BZh\d1AY", "a bzip2 archive", _REPACK),
    _Known(r"\xfd7zXZ", "an xz archive", _REPACK),
    _Known(r"\x28\xb5\x2f\xfd", "a Zstandard archive", _REPACK),
    _Known(r".{257}ustar(\x0000|  \x00)", "a tar archive", _REPACK),
    _Known(r"\x7fELF|MZ.\x00.\x00\x00\x00", "a program"),
]
_BY_FIRST_TEXT = [
    _Known(r"<(.*<)?(\w+:)?QIFDocument", "a QIF file", _EXPORT_QDAS),
    _Known(r"<\?xml.*(progid=.Excel|<Workbook\b)", "an Excel 2003 XML spreadsheet", _SAVE),
    _Known(r"<\?xml.*<office:document\b", "a flat OpenDocument file (fods)", _SAVE),
    _Known(r"MIME-Version:", "a web archive (MHTML)", _SAVE),
    _Known(r"ID;P\w*(;\w+)*\s+[A-Z];", "a SYLK spreadsheet", _SAVE),
    _Known(r"\{\\rtf", "an RTF document", "Save the report as plain text, or export it as CSV."),
    _Known(r"ISO-10303-21;", "a STEP model"),
    _Known(r"(\$\$[^\n]*\s*)*(DMISMN|FILNAM) ?/", "a DMIS file", _EXPORT_QDAS),
]
_BY_ZIP_PART = [
    _Known(r"word/document\.xml", "a Word document", _COPY),
    _Known(r"ppt/presentation\.xml", "a PowerPoint presentation", _COPY),
    _Known(r"index/document\.iwa", "an Apple Numbers or Pages document", _SAVE),
    _Known(r"meta-inf/manifest\.xml", "an OpenDocument file that is not a spreadsheet", _COPY),
    _Known(r"(project|sheet)_metadata\w*\.json", "a Minitab file"),
    _Known(r".*\.npy", "a NumPy archive"),
    _Known(r"\[content_types\]\.xml", "an Office document that is not a workbook", _COPY),
]
_XML = re.compile(r"<\?xml|<[A-Za-z][\w:.-]*(\s+[\w:.-]+\s*=[^<>]*)?>\s*<")


def refuse_by_signature(source: Source) -> None:
    """Refuse a file whose first bytes name a format that is not read."""
    first_bytes = source.content[:300].decode("latin-1")
    for known_formats, start in ((_BY_FIRST_BYTES, first_bytes), (_BY_FIRST_TEXT, source.start)):
        for known in known_formats:
            if re.match(known.mark, start, re.DOTALL):
                raise unsupported(f"This is {known.what}, which cannot be read. {known.way_out}")


def refuse_other_documents(source: Source) -> None:
    """Refuse XML and zipped documents, once the formats that are built on XML and zip have had their turn."""
    for known in _BY_ZIP_PART:
        if any(re.fullmatch(known.mark, part) for part in source.archive_parts):
            raise unsupported(f"This is {known.what}, which cannot be read. {known.way_out}")
    if _XML.match(source.start):
        raise unsupported(f"This is an XML file, which cannot be read. {_EXPORT}")
