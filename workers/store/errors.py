"""What the store can refuse."""


class StoreError(Exception):
    """The root of the store's errors."""


class StoreUnavailable(StoreError):
    """Redis is down, too slow or full. A write that raises this may still have happened."""


class QueueFull(StoreError):
    """Too many jobs are waiting in the queue."""


class NewerFormat(StoreError):
    """The record was written by a later release."""
