"""Paths as the client must write them, which behind a proxy start with HDDMECH_ROOT_PATH."""

from contextvars import ContextVar

root_path: ContextVar[str] = ContextVar("root_path", default="")
"""The gateway sets it for each request."""


def link(path: str) -> str:
    """Use it for every path in a reply or a header."""
    return root_path.get() + path
