"""Jobs: their store, their delivery and their execution. This Python package is not public."""

__all__: list[str] = []
