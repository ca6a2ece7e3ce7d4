"""The font that carries Thai, so that no machine needs one of its own."""

from pathlib import Path

import fontpkg

THAI_FAMILY = "Sarabun"


def thai_font() -> Path:
    return fontpkg.path(THAI_FAMILY)
