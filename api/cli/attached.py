"""An operator's connection to the stored data, whether the service is running or not."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from api.cli.stack import load_settings, start_embedded_store, with_embedded_store
from api.cli.terminal import CommandFailed
from workers.settings import Settings
from workers.store.errors import StoreError
from workers.store.migration import holds_format_1
from workers.store.objects import Objects
from workers.supervision import embedded
from workers.supervision.errors import CannotStart
from workers.supervision.processes import Supervisor, end_leftovers

DEFAULT_DATA_DIR = Path("hddmech-data")
_LOADING_TIMEOUT_S = 600
_FROM_0_1 = (
    "This data was stored by hddmech 0.1. To back it up, stop the service and copy its files. "
    "Starting this release on it upgrades it, and then this command works."
)


@contextmanager
def attached(data_dir: Path | None, *, may_be_new: bool = False) -> Iterator[Objects]:
    """The store at HDDMECH_REDIS_URL or else in the data directory. It is not opened yet."""
    settings = load_settings()
    if settings.redis_url is not None and data_dir is not None:
        raise CommandFailed("Give either --data-dir or HDDMECH_REDIS_URL, not both.")
    try:
        with ExitStack() as cleanup:
            if settings.redis_url is None:
                settings = _of_data_dir(
                    settings, (data_dir or DEFAULT_DATA_DIR).resolve(), may_be_new, cleanup
                )
            objects = Objects.from_settings(settings)
            cleanup.enter_context(objects.scripts.redis)
            if holds_format_1(objects.scripts):  # an upgrade would stop a service of that release
                raise CommandFailed(_FROM_0_1)
            yield objects
    except StoreError as error:
        raise CommandFailed(str(error)) from None
    except OSError as error:
        raise CommandFailed(
            f"Cannot use {error.filename or 'the file'}: {error.strerror or error}."
        ) from None


def _of_data_dir(settings: Settings, data_dir: Path, may_be_new: bool, cleanup: ExitStack) -> Settings:
    """If the service is stopped, its Redis runs until `cleanup` ends."""
    if not may_be_new and not (data_dir / "appendonlydir").is_dir():
        raise CommandFailed(
            f"{data_dir} is not a data directory of 'hddmech serve'. Give one with --data-dir."
        )
    try:
        embedded.lock_data_dir(data_dir, cleanup)
    except CannotStart as refusal:
        if not embedded.url_file(data_dir).exists():
            # hddmech 0.1 does not write that file.
            is_locked = isinstance(refusal.__context__, BlockingIOError)
            raise CommandFailed(_FROM_0_1 if is_locked else str(refusal)) from None
        url = embedded.url_file(data_dir).read_text()
    else:
        roster = data_dir / "processes.json"
        end_leftovers(roster)
        url = start_embedded_store(settings, data_dir, Supervisor(roster), cleanup, _LOADING_TIMEOUT_S)
    return with_embedded_store(settings, data_dir, url)
