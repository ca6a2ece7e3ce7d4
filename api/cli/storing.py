"""The commands that look after the stored jobs and datasets. docs/storage.md explains them."""

import enum
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

from api.cli.attached import DEFAULT_DATA_DIR, attached
from api.cli.terminal import CommandFailed
from schemas.wording import counted
from workers.store import audit, space
from workers.store.backup import check_backup, restore_backup, write_backup
from workers.store.dataset_record import DatasetRecord
from workers.store.errors import StoreError
from workers.store.objects import Objects
from workers.store.pairing import pair_by_force
from workers.store.record import Kind

DataDir = Annotated[
    Path | None,
    typer.Option(
        help="The data directory of 'hddmech serve'. Leave it out if HDDMECH_REDIS_URL is set.",
        show_default=str(DEFAULT_DATA_DIR),
    ),
]
Client = Annotated[str | None, typer.Option(help="Only this client's; by default, all clients'.")]

_MISSING_LISTED = 20


class Only(enum.StrEnum):
    JOBS = "jobs"
    DATASETS = "datasets"


def backup(
    file: Annotated[Path, typer.Argument(help="The tar file to write.", dir_okay=False)],
    data_dir: DataDir = None,
) -> None:
    """Save all jobs and datasets to one file. The service may be running."""
    if not file.parent.is_dir():
        raise CommandFailed(f"There is no folder {file.parent}.")
    with attached(data_dir) as objects:
        objects.open()
        counts = write_backup(objects, file)
    print(f"Saved {_both(counts)} to {file} ({_size(file.stat().st_size)}).")


def restore(
    file: Annotated[
        Path, typer.Argument(help="A file made by 'hddmech backup'.", exists=True, dir_okay=False)
    ],
    data_dir: DataDir = None,
) -> None:
    """Load a backup into a new data directory, or into an empty Redis and storage."""
    try:
        checksum = check_backup(file)
    except (StoreError, OSError) as error:
        raise CommandFailed(f"{error} Nothing was restored.") from None
    with attached(data_dir, may_be_new=True) as objects:
        objects.open()
        counts = restore_backup(objects, file, checksum)
    print(f"Restored {_both(counts)}.")


def datasets(client: Client = None, data_dir: DataDir = None) -> None:
    """List the datasets of all clients, oldest first, with a tab between the columns."""
    with attached(data_dir) as objects:
        objects.open()
        clients = _clients(objects, client)
        stored = [DatasetRecord.from_record(record) for record in audit.all_records(objects, Kind.DATASET)]
    print("id", "client", "created_at", "expires_at", "format", "rows", "columns", "size_bytes", sep="\t")
    for dataset in sorted(stored, key=lambda dataset: dataset.created_at):
        if dataset.client in clients and not dataset.has_expired:
            times = [f"{moment:%Y-%m-%dT%H:%M:%SZ}" for moment in (dataset.created_at, dataset.expires_at)]
            content = [dataset.file_format, dataset.rows, dataset.column_count, dataset.stored.size]
            print(dataset.id, dataset.client, *times, *content, sep="\t")


def free_space(
    older_than_days: Annotated[
        float,
        typer.Option(help="Remove jobs that ended, and datasets uploaded, more than this many days ago."),
    ],
    only: Annotated[Only | None, typer.Option(help="Remove only jobs, or only datasets.")] = None,
    client: Client = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be removed.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Remove old jobs and datasets now. Jobs that are waiting or running always stay."""
    if not 0 <= older_than_days <= 36_500:
        raise typer.BadParameter("It must be from 0 to 36500.", param_hint="--older-than-days")
    moment = datetime.now(UTC) - timedelta(days=older_than_days)
    kinds = {None: list(Kind), Only.JOBS: [Kind.JOB], Only.DATASETS: [Kind.DATASET]}[only]
    with attached(data_dir) as objects:
        objects.open()
        clients = _clients(objects, client)
        removed = {
            kind: space.remove_older(objects, kind, clients, moment, only_count=dry_run) for kind in kinds
        }
        unnamed = audit.Tally() if dry_run else space.delete_unnamed(objects)
    counts = Counter({kind: tally.count for kind, tally in removed.items()})
    size = _size(sum(tally.size for tally in removed.values()))
    print(f"{'This would remove' if dry_run else 'Removed'} {_both(counts)} ({size}).")
    if unnamed.count:
        print(f"Also removed {counted(unnamed.count, 'file')} that no record named ({_size(unnamed.size)}).")


def check_storage(
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="Give up what is lost, so that the service is ready again.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before accepting a loss.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Check that every job and dataset has its data. Exit with 1 if anything is lost."""
    with attached(data_dir) as objects:
        place = str(objects.storage or "Redis")
        if accept_loss:
            question = (
                f"Remove all jobs and datasets whose data is not in {place}, and all data without a record?"
            )
            if not yes:
                typer.confirm(question, abort=True)
            _accept_loss(objects)
        objects.open()
        stored = audit.find_missing(objects)
        missing = space.missing_objects(objects)
        losses = audit.losses(objects)
    print(f"The jobs and datasets take {_size(stored.size)} in {place}. Their number is {stored.count:,}.")
    for name in missing[:_MISSING_LISTED]:
        print(f"Missing or damaged: {name}")
    if losses:
        advice = "Restore what is lacking or, if it is lost for good, run this command with --accept-loss."
        raise CommandFailed("\n".join([*losses, advice]))
    print("Nothing is missing.")


def _accept_loss(objects: Objects) -> None:
    if objects.storage is not None:
        pair_by_force(objects.scripts, objects.storage)
    objects.open()
    audit.find_missing(objects)
    space.remove_records_without_objects(objects)


def _clients(objects: Objects, only: str | None) -> list[str]:
    known = space.all_clients(objects)
    if only is not None and only not in known:
        raise CommandFailed(
            f"Nothing is stored for the client '{only}'. The clients are: {', '.join(known)}."
        )
    return known if only is None else [only]


def _both(counts: Counter[Kind]) -> str:
    return f"{counted(counts[Kind.JOB], 'job')} and {counted(counts[Kind.DATASET], 'dataset')}"


def _size(size_bytes: int) -> str:
    for unit, factor in (("GB", 1e9), ("MB", 1e6)):
        if size_bytes >= factor:
            return f"{size_bytes / factor:,.1f} {unit}"
    return f"{size_bytes / 1e3:.1f} kB"
