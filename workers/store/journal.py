"""The files of the embedded Redis. If they were gone, it would silently start empty."""

import logging
import shutil
from contextlib import suppress
from pathlib import Path

from workers.logs import log
from workers.store import keys
from workers.store.connection import connect
from workers.store.errors import StoreMisconfigured, StoreUnavailable
from workers.store.migration import holds_format_1
from workers.store.scripts import Scripts

_SERVER_LOG = "valkey.log"
_STARTED = b"Ready to accept connections"


def check_journal(data_dir: Path) -> None:
    """Make the server load a snapshot that is alone in the directory. Refuse if the journal has gone."""
    old_style_journal = data_dir / "appendonly.aof"
    journal_files = [path.name for path in data_dir.glob("appendonlydir/*")]
    if old_style_journal.exists() or any(name.endswith(".manifest") for name in journal_files):
        return
    snapshot = data_dir / "dump.rdb"
    server_log = data_dir / _SERVER_LOG
    if snapshot.exists() and not journal_files:
        # With its journal on, the server ignores dump.rdb. But a journal may begin with a snapshot.
        draft = shutil.copyfile(snapshot, data_dir / "appendonly.draft")
        draft.replace(old_style_journal)
        log("snapshot_adopted", logging.WARNING, file=str(snapshot))
    elif server_log.exists() and _STARTED in server_log.read_bytes():
        raise StoreMisconfigured(
            f"{data_dir} has been used before, but its folder appendonlydir, which holds the jobs, is "
            "gone or incomplete. Restore a whole backup, or use a new data directory."
        )


def check_snapshot(data_dir: Path, url: str) -> None:
    """Refuse a running server that is empty beside a snapshot, which someone has put there to restore it."""
    snapshot = data_dir / "dump.rdb"
    if not snapshot.exists():
        return
    is_empty = False
    with connect(url) as redis, suppress(StoreUnavailable):  # one that is still loading is not empty
        scripts = Scripts(redis)
        is_empty = not scripts.command("EXISTS", keys.CLIENTS) and not holds_format_1(scripts)
    if is_empty:
        raise StoreMisconfigured(
            f"This data directory holds no jobs, although it has the snapshot {snapshot}. A snapshot is "
            "loaded only in a new data directory. Copy it to one, with its folder storage, or remove it."
        )
