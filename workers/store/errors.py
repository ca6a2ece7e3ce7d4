"""What the store can refuse."""


class StoreError(Exception):
    """The root of the store's errors."""


class StoreUnavailable(StoreError):
    """Redis or the storage is down, too slow or full. A write that raises this may still have happened."""


class StoreFull(StoreUnavailable):
    """The room that is left is kept for jobs already accepted."""

    def __init__(self, message: str = "Redis is near its memory limit.") -> None:
        super().__init__(message)


class StoreMisconfigured(StoreUnavailable):
    """Waiting will not help. The message tells the operator what to change."""


class StorageNotAgreed(StoreMisconfigured):
    """This process has a storage, but others that use the same Redis have none."""


class ObjectMissing(StoreUnavailable):
    """A record names an object that is absent or damaged. Only a fault outside the service causes this."""


class ObjectReplaced(StoreError):
    """The record has changed or gone since it was read. Read it again."""


class BadBackup(StoreError):
    """The file is not a whole backup that this release can read."""


class QueueFull(StoreError):
    """Too many of this client's jobs are waiting in the queue."""


class NewerFormat(StoreError):
    """The record was written by a later release."""
