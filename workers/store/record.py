"""A job as it is stored."""

import json
import re
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from typing import Self

from workers.store.errors import NewerFormat

FORMAT = 1
"""Of jobs and datasets. Raising it needs a migration, and stored samples of the old format in the tests."""

SOLVER_VERSION = version("hddmech")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_ID = re.compile(r"[0-9a-f]{32}")

SUMMARY_FIELDS = (
    *("format", "id", "client", "analysis", "status", "fraction", "message", "attempts", "labels"),
    *("created_at", "started_at", "finished_at", "expires_at", "solver_version", "error", "tables"),
)
"""What a listing reads."""


def new_id() -> str:
    return uuid.uuid4().hex


def is_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def to_microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def check_format(stored: bytes) -> None:
    if int(stored) > FORMAT:
        raise NewerFormat(f"The record has format {int(stored)}; this release reads up to {FORMAT}.")


@dataclass(frozen=True, slots=True)
class Job:
    """The request, result and error stay JSON text: they are served as stored, not checked again."""

    id: str
    client: str
    analysis: str
    status: str
    fraction: float
    message: str
    attempts: int
    labels: dict[str, str]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    solver_version: str
    table_names: list[str]
    request_json: bytes | None
    result_json: bytes | None
    error_json: bytes | None
    fingerprint: str
    request_id: str
    time_limit_s: float

    @classmethod
    def from_hash(cls, fields: Mapping[bytes, bytes]) -> Self:
        def moment(name: bytes) -> datetime | None:
            return _EPOCH + int(fields[name]) * _MICROSECOND if name in fields else None

        check_format(fields[b"format"])
        return cls(
            id=fields[b"id"].decode(),
            client=fields[b"client"].decode(),
            analysis=fields[b"analysis"].decode(),
            status=fields[b"status"].decode(),
            fraction=float(fields[b"fraction"]),
            message=fields[b"message"].decode(),
            attempts=int(fields[b"attempts"]),
            labels=json.loads(fields[b"labels"].decode()),
            created_at=_EPOCH + int(fields[b"created_at"]) * _MICROSECOND,
            started_at=moment(b"started_at"),
            finished_at=moment(b"finished_at"),
            expires_at=moment(b"expires_at"),
            solver_version=fields[b"solver_version"].decode(),
            table_names=fields.get(b"tables", b"").decode().split(),
            request_json=fields.get(b"request"),
            result_json=fields.get(b"result"),
            error_json=fields.get(b"error"),
            fingerprint=fields.get(b"fingerprint", b"").decode(),
            request_id=fields.get(b"request_id", b"").decode(),
            time_limit_s=float(fields.get(b"time_limit_s", "inf")),
        )

    @property
    def has_ended(self) -> bool:
        return self.finished_at is not None
