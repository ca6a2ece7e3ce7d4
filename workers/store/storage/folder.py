"""A folder as the storage. obstore has a local backend, but it never calls fsync."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from workers.store.errors import StoreMisconfigured, StoreUnavailable
from workers.store.storage.base import IDENTITY_FOLDER, Listed

# New work leaves this much of the disk free: for accepted jobs, and for the journal of a Redis beside it.
_RESERVED_SHARE = 0.1
_MOST_RESERVED_BYTES = 256 * 2**20


class FolderStorage:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._durable_folders: set[Path] = set()

    def __str__(self) -> str:
        return str(self._root)

    def put(self, name: str, content: bytes) -> None:
        path = self._root / name
        with self._reachable():
            if path.parent not in self._durable_folders or not path.parent.is_dir():
                self._make_folder(path.parent)
            try:
                _create(path, content)  # a rename would cost the disk a second commit
            except FileExistsError:
                draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.draft")
                _create(draft, content)
                draft.replace(path)
            sync_folder(path.parent)

    def get(self, name: str, start: int, length: int) -> bytes | None:
        with self._reachable(), suppress(FileNotFoundError), (self._root / name).open("rb") as file:
            file.seek(start)
            return file.read(length)
        return None

    def size(self, name: str) -> int | None:
        with self._reachable(), suppress(FileNotFoundError):
            return (self._root / name).stat().st_size
        return None

    def delete(self, names: Sequence[str]) -> None:
        with self._reachable():
            for name in names:
                (self._root / name).unlink(missing_ok=True)

    def files(self, folder: str) -> Iterator[Listed]:
        with self._reachable(), suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            for entry in entries:
                name = f"{folder}/{entry.name}"
                with suppress(FileNotFoundError):  # it was deleted just now
                    yield from self.files(name) if entry.is_dir() else [Listed(name, entry.stat().st_size)]

    def has_room(self, size: int) -> bool:
        with self._reachable():
            disk = shutil.disk_usage(self._root)
        return disk.free - size >= min(_RESERVED_SHARE * disk.total, _MOST_RESERVED_BYTES)

    def _make_folder(self, folder: Path) -> None:
        # A volume that is not mounted looks like an empty folder. Files written there would be lost.
        if folder.name != IDENTITY_FOLDER and not (self._root / IDENTITY_FOLDER).is_dir():
            raise StoreUnavailable(f"The storage {self} is empty or gone. Check that its disk is mounted.")
        folder.mkdir(parents=True, exist_ok=True)
        for parent in folder.relative_to(self._root).parents:
            sync_folder(self._root / parent)
        with suppress(PermissionError):  # then the operator made the root, and it is on the disk already
            sync_folder(self._root.parent)
        self._durable_folders.add(folder)

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            needs_operator = isinstance(error, PermissionError | NotADirectoryError | FileExistsError)
            kind = StoreMisconfigured if needs_operator else StoreUnavailable
            raise kind(f"The storage {self} cannot be used: {error.strerror}.") from error


def _create(path: Path, content: bytes) -> None:
    file = path.open("xb")
    try:
        with file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError:
        path.unlink(missing_ok=True)
        raise


def sync_folder(folder: Path) -> None:
    """A new name in a folder is on the disk only after this."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EBADF):  # some network file systems cannot flush a folder
            raise
    finally:
        os.close(descriptor)
