"""WAV files. The standard library's reader takes neither floats nor the extensible header."""

import struct
from typing import NamedTuple

import numpy as np

from api.readers.errors import damaged, unsupported
from api.readers.formats.instruments.channels import checked, cut_off, no_samples
from api.readers.formats.source import Format, Source
from api.readers.limits import check_size
from api.readers.result import ReadFile, assemble
from schemas.arrays import Floats
from schemas.datasets import ReadAs
from schemas.datasets.column import Column

_INTEGER = 1
_FLOAT = 3
_EXTENSIBLE = 0xFFFE
_SAMPLE_BYTES = {_INTEGER: (1, 2, 3, 4), _FLOAT: (4, 8)}
_UNKNOWN_SIZES = (0, 0xFFFF_FFFF)  # as written by a recorder that never went back to fill in the size
_MOST_CHUNKS = 1000
_WAY_OUT = "Save the recording as a plain WAV file, with PCM or floating-point samples."


class _Encoding(NamedTuple):
    code: int
    channel_count: int
    sample_rate_hz: int
    frame_bytes: int


class _Chunk(NamedTuple):
    content: memoryview
    stated_size: int


def _recognizes(source: Source) -> bool:
    return source.content[:4] in (b"RIFF", b"RIFX", b"RF64") and source.content[8:12] == b"WAVE"


def _read(source: Source) -> ReadFile:
    if not source.content.startswith(b"RIFF"):
        raise unsupported(f"This is a WAV file of the kind {source.content[:4].decode()}. {_WAY_OUT}")
    chunks = _chunks(source.content)
    if b"fmt " not in chunks or b"data" not in chunks:
        raise damaged("The WAV file is damaged or cut off. Copy it again.")
    encoding = _encoding(chunks[b"fmt "].content)
    samples = chunks[b"data"]
    frame_count = len(samples.content) // encoding.frame_bytes
    if frame_count == 0:
        raise no_samples()
    check_size(frame_count, encoding.channel_count)
    frames = _fractions(samples.content[: frame_count * encoding.frame_bytes], encoding)
    columns = []
    for place, values in enumerate(frames.reshape(frame_count, -1).T, 1):
        name = f"channel {place}"
        columns.append(
            Column(name, checked(values.copy(), name), sample_rate_hz=float(encoding.sample_rate_hz))
        )
    warnings = cut_off(samples.stated_size // encoding.frame_bytes, frame_count)
    return assemble(ReadAs(format="wav", rows=frame_count), columns, warnings)


def _chunks(content: bytes) -> dict[bytes, _Chunk]:
    chunks: dict[bytes, _Chunk] = {}
    start = 12
    for _ in range(_MOST_CHUNKS):
        if start + 8 > len(content):
            break
        name, size = struct.unpack_from("<4sI", content, start)
        start += 8
        if name == b"data" and size in _UNKNOWN_SIZES:
            size = len(content) - start
        chunks.setdefault(name, _Chunk(memoryview(content)[start : start + size], size))
        start += size + size % 2
    return chunks


def _encoding(header: memoryview) -> _Encoding:
    try:
        encoding = _Encoding(*struct.unpack_from("<HHI4xH", header))
        if encoding.code == _EXTENSIBLE:
            (true_code,) = struct.unpack_from("<H", header, 24)
            encoding = encoding._replace(code=true_code)
    except struct.error:
        raise damaged("The header of the WAV file is cut off. Copy the file again.") from None
    if encoding.code not in _SAMPLE_BYTES:
        raise unsupported(f"The samples of this WAV file are compressed. {_WAY_OUT}")
    frame_sizes = [size * encoding.channel_count for size in _SAMPLE_BYTES[encoding.code]]
    if 0 in encoding or encoding.frame_bytes not in frame_sizes:
        raise damaged(f"The header of the WAV file makes no sense. {_WAY_OUT}")
    return encoding


def _fractions(content: memoryview, encoding: _Encoding) -> Floats:
    """Every sample as a fraction of full scale, frame after frame."""
    size = encoding.frame_bytes // encoding.channel_count
    if encoding.code == _FLOAT:
        with np.errstate(invalid="ignore"):  # a signalling NaN
            return np.frombuffer(content, f"<f{size}").astype(float)
    octets = np.frombuffer(content, np.uint8).reshape(-1, size)
    if size == 1:  # the only size that has no sign
        return octets.ravel() / 128 - 1
    widened = np.zeros((len(octets), 4), np.uint8)
    widened[:, 4 - size :] = octets
    return widened.view("<i4").ravel() / 2**31


WAV = Format("a WAV file", _recognizes, _read, joins=False)
