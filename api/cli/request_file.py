"""The request that `hddmech run` sends, and the measurement files that go into it."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from api.cli.terminal import CommandFailed, Exit
from api.http.strict_json import parse_json

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def read_bytes(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise CommandFailed(f"Cannot read {file}: {error.strerror}.", Exit.REFUSED) from None


def as_typed(argument: str) -> str:
    """Under an ASCII locale Python cannot decode other letters in an argument. Take them as UTF-8."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def with_datasets(body: bytes, sources: Sequence[Path], upload: Callable[[Sequence[Path]], str]) -> bytes:
    """Upload the sources, which are files or folders, and point the `data` fields at them.

    With one `data` field, all sources are joined. With several, each takes one source, or all take the same.
    """
    request = _as_object(body)
    holders = list(_holders_of_data(request)) or [request]
    uploads = [_files_in(source) for source in sources]
    if len(holders) == 1:
        uploads = [[file for files in uploads for file in files]]
    if len(uploads) not in (1, len(holders)):
        raise CommandFailed(
            f"The request has {len(holders)} 'data' fields, but --data names {len(sources)} files. "
            "Give one for each field. To join several files, put them in a folder and name the folder.",
            Exit.REFUSED,
        )
    datasets = [upload(files) for files in uploads]
    for index, holder in enumerate(holders):
        given = holder.get("data")
        options = given if isinstance(given, dict) else {}
        options.pop("columns", None)
        holder["data"] = {**options, "dataset": datasets[index % len(datasets)]}
    return json.dumps(request).encode()


def _as_object(body: bytes) -> dict[str, Any]:
    try:
        request = parse_json(body)
    except ValueError as error:
        raise CommandFailed(str(error), Exit.REFUSED) from None
    if not isinstance(request, dict):
        raise CommandFailed("The request must be a JSON object.", Exit.REFUSED)
    return request


def _files_in(source: Path) -> list[Path]:
    """The file itself, or the files of a folder in the order of their names."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises for a path that may not be read)
        return [source]
    try:
        files = [file for file in source.iterdir() if file.is_file() and not _is_hidden(file.name)]
    except OSError as error:
        raise CommandFailed(f"Cannot read {source}: {error.strerror}.", Exit.REFUSED) from None
    if not files:
        raise CommandFailed(f"The folder {source} holds no files.", Exit.REFUSED)
    return sorted(files, key=_natural_order)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES


def _natural_order(file: Path) -> tuple[str, str]:
    """part2 comes before part10. Control charts and Cpk depend on the order of the parts."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), file.name.casefold()), file.name


def _holders_of_data(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if "data" in value:
            yield value
        value = [member for name, member in value.items() if name not in ("data", "labels")]
    if isinstance(value, list):
        for item in value:
            yield from _holders_of_data(item)
