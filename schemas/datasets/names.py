"""Which column a request means by a name."""

import unicodedata
from collections.abc import Sequence

from schemas.datasets.heading import split_unit


def find_name(wanted: str, names: Sequence[str]) -> str | None:
    """The one name that equals `wanted`: exactly, or but for case and spacing, or but for its unit too."""
    if wanted in names:
        return wanted
    for key in (_folded, _bare):
        wanted_key = key(wanted)
        if alike := [name for name in names if key(name) == wanted_key]:
            return alike[0] if len(alike) == 1 else None
    return None


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _bare(name: str) -> str:
    return _folded(split_unit(name.strip()).name)
