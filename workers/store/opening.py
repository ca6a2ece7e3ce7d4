"""What a command checks before it starts an API or a worker."""

import logging
import time

from workers.logs import log
from workers.settings import Settings
from workers.store import keys
from workers.store.errors import NewerFormat, StorageNotAgreed, StoreMisconfigured, StoreUnavailable
from workers.store.objects import Objects

_TIME_TO_COUNT_AS_GONE_S = 7.0  # a little more than the reconciler announces a process for


def check_store(settings: Settings) -> None:
    """Raise `StoreMisconfigured` if the process must not start. Upgrade what an earlier release stored.

    If Redis or the storage is down, the process starts, and makes the same check before its first use.
    """
    objects = Objects.from_settings(settings)
    with objects.scripts.redis:
        try:
            _open(objects)
        except NewerFormat as error:
            raise StoreMisconfigured(f"{error} Upgrade hddmech on this machine.") from None
        except StoreMisconfigured:
            raise
        except StoreUnavailable as error:
            log("store_unavailable", logging.WARNING, reason=str(error))
    if objects.storage is None:
        advice = "All results and datasets stay in the memory of Redis. Set HDDMECH_STORAGE_URL."
        log("storage_not_set", logging.WARNING, advice=advice)


def _open(objects: Objects) -> None:
    deadline = time.monotonic() + _TIME_TO_COUNT_AS_GONE_S
    while not objects.is_open:
        try:
            objects.open()
        except StorageNotAgreed:  # the other processes may have been killed just now
            if time.monotonic() > deadline:
                raise
            time.sleep(0.25)
    if objects.scripts.command("HEXISTS", keys.STORE, "restoring"):
        raise StoreMisconfigured("A restore has not finished. Run 'hddmech restore' again.")
