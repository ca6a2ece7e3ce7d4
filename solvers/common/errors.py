"""How an analysis says that it has no answer."""


class SolverError(Exception):
    """A valid request has no answer: `code` is a stable name and `detail` says what to change."""

    def __init__(self, *, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
