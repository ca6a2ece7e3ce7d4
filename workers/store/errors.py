"""What the store can refuse."""


class StoreError(Exception):
    """The root of the store's errors."""


class StoreUnavailable(StoreError):
    """Redis is down, too slow or full. A write that raises this may still have happened."""


class StoreFull(StoreUnavailable):
    """What memory is left is kept for jobs already accepted."""

    def __init__(self) -> None:
        super().__init__("Redis is near its memory limit.")


class QueueFull(StoreError):
    """Too many jobs are waiting in the queue."""


class NewerFormat(StoreError):
    """The record was written by a later release."""
