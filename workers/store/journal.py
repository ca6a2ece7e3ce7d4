"""The files of the embedded Redis, before it starts. If they were gone, it would silently start empty."""

import logging
import shutil
from pathlib import Path

from workers.logs import log
from workers.store.errors import StoreMisconfigured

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
