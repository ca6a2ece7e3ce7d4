"""HTTP and the command line. The routes and commands are public; this Python package is not."""

__all__: list[str] = []
