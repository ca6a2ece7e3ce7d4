"""What an analysis is given besides its request."""

from collections.abc import Callable, MutableMapping

Progress = Callable[[float, str], None]
"""Told the fraction done and a short message, at least twice a second. It raises to stop the analysis."""

Checkpoints = MutableMapping[str, str]
"""Finished steps of one request, as JSON text. Given the same mapping again, an analysis resumes."""


def no_progress(fraction: float, message: str) -> None:
    """Ignore progress."""


def stage(progress: Progress, start: float, end: float, prefix: str = "") -> Progress:
    """Progress for a part of the work that spans `start` to `end` of the whole."""
    return lambda fraction, message: progress(start + (end - start) * fraction, prefix + message)
