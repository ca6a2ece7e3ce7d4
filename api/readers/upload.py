"""What a client sends."""

from typing import NamedTuple


class UploadedFile(NamedTuple):
    name: str
    """For messages, and to pair a DFD file with its DFX file. It may be empty, and never decides a format."""
    content: bytes
