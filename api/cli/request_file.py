"""The request that `hddmech run` sends."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from api.cli.terminal import CommandFailed, Exit
from api.http.strict_json import parse_json


def read_bytes(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise CommandFailed(f"Cannot read {file}: {error.strerror}.", Exit.REFUSED) from None


def with_datasets(body: bytes, files: Sequence[Path], upload: Callable[[Path], str]) -> bytes:
    """Point each `data` field at an uploaded file: one file for all of them, or one each, in order."""
    try:
        request = parse_json(body)
    except ValueError as error:
        raise CommandFailed(str(error), Exit.REFUSED) from None
    if not isinstance(request, dict):
        raise CommandFailed("The request must be a JSON object.", Exit.REFUSED)
    holders = list(_holders_of_data(request)) or [request]
    if len(files) not in (1, len(holders)):
        raise CommandFailed(
            f"The request has {len(holders)} 'data' field(s), for {len(files)} files.", Exit.REFUSED
        )
    datasets = [upload(file) for file in files]
    for index, holder in enumerate(holders):
        given = holder.get("data")
        options = (
            {name: value for name, value in given.items() if name != "columns"}
            if isinstance(given, dict)
            else {}
        )
        holder["data"] = {**options, "dataset": datasets[index % len(datasets)]}
    return json.dumps(request).encode()


def _holders_of_data(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if "data" in value:
            yield value
        value = [member for name, member in value.items() if name not in ("data", "labels")]
    if isinstance(value, list):
        for item in value:
            yield from _holders_of_data(item)
