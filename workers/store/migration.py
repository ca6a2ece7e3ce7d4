"""From format 1, which kept everything in Redis, to format 2.

Each record is upgraded in one atomic step, so several processes may do this at once, and a crash loses
nothing. The bulk stays in Redis at first. The housekeeper moves it to the storage while the service runs.
"""

from collections.abc import Iterator, Mapping

from schemas.analysis import QUEUES
from workers.logs import log
from workers.store import keys
from workers.store.dataset_record import dataset_state
from workers.store.record import FORMAT
from workers.store.scripts import Scripts

_FORMAT_1_DATASETS = f"{keys.PREFIX}client:*:dataset:*"


def upgrade(scripts: Scripts, facts: Mapping[str, str]) -> None:
    """`facts` are the fields of the `store` key."""
    if facts.get("format") == str(FORMAT):
        return
    jobs = 0
    while upgraded := scripts.run("upgrade_jobs", *QUEUES):
        if not jobs:
            log("store_upgrading", format=FORMAT)
        jobs += upgraded
    datasets = upgrade_datasets(scripts)
    scripts.command("HSET", keys.STORE, "format", FORMAT)
    if jobs or datasets:
        log("store_upgraded", format=FORMAT, jobs=jobs, datasets=datasets)


def holds_format_1(scripts: Scripts) -> bool:
    has_been_used = scripts.command("EXISTS", f"{keys.PREFIX}clock") or any(_format_1_datasets(scripts))
    return bool(has_been_used) and not scripts.command("HEXISTS", keys.STORE, "format")


def upgrade_datasets(scripts: Scripts) -> int:
    """Also called later, because nothing can stop an API of release 0.1 from taking an upload."""
    count = 0
    for key in _format_1_datasets(scripts):
        stored_format, document = scripts.command("HMGET", key, "format", "document")
        if stored_format == b"1":  # an upload that was cut off has none, and expires by itself
            _, _, client, _, dataset_id = key.split(":")
            scripts.run("upgrade_dataset", client, dataset_id, dataset_state(document))
            count += 1
    return count


def _format_1_datasets(scripts: Scripts) -> Iterator[str]:
    cursor = None
    while cursor != b"0":
        cursor, found = scripts.command("SCAN", cursor or 0, "MATCH", _FORMAT_1_DATASETS, "COUNT", 2000)
        yield from (key.decode() for key in found)
