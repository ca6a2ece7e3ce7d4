"""Why the service does not start."""


class CannotStart(Exception):
    """Says, for the person at the terminal, why the service cannot start."""
