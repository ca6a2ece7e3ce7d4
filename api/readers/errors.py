"""How a reader refuses a file."""

from functools import partial
from typing import Any


class UnreadableFile(Exception):
    """The file is refused: `code` is a stable name and `detail` says what to change."""

    def __init__(self, *, code: str, detail: str, too_large: bool = False) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.too_large = too_large

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(UnreadableFile, code=self.code, detail=self.detail, too_large=self.too_large), ()


def damaged(detail: str) -> UnreadableFile:
    return UnreadableFile(code="damaged_file", detail=detail)


def unsupported(detail: str) -> UnreadableFile:
    return UnreadableFile(code="unsupported_format", detail=detail)


def mixed_files(fault: str) -> UnreadableFile:
    return UnreadableFile(code="mixed_files", detail=f"{fault} Only files of one kind can be joined.")
