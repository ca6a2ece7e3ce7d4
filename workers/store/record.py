"""Jobs and datasets as they are stored."""

import enum
import json
import os
import re
import socket
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from typing import Any, Self

from workers.store.errors import NewerFormat, StoreUnavailable

FORMAT = 2
"""Of jobs and datasets. Raising it needs a migration, and stored samples of the old format in the tests."""

SOLVER_VERSION = version("hddmech")

RECORD_FIELDS = ("format", "client", "object", "size", "state")

# The parts of a job's object. Its other parts are dataset columns until it ends, and tables afterwards.
REQUEST = "@request"
RESULT = "@result"
LABELS = "@labels"
ERROR = "@error"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_ID = re.compile(r"[0-9a-f]{32}")


class Kind(enum.StrEnum):
    JOB = "job"
    DATASET = "dataset"


def new_id() -> str:
    return uuid.uuid4().hex


def process_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def is_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None


def to_microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def from_microseconds(microseconds: str | bytes | int) -> datetime:
    return _EPOCH + int(microseconds) * _MICROSECOND


def check_format(stored: str | bytes | int) -> None:
    if int(stored) > FORMAT:
        raise NewerFormat(f"The stored data has format {int(stored)}. This release reads up to {FORMAT}.")


@dataclass(frozen=True, slots=True)
class StoredObject:
    """An object never changes. Its name is explained in objects.py."""

    name: str
    size: int


@dataclass(frozen=True, slots=True)
class Record:
    """What Redis holds of a job or a dataset."""

    id: str
    client: str
    stored: StoredObject
    state_json: bytes

    @classmethod
    def from_row(cls, row: Sequence[Any]) -> Self | None:
        """`row` is the id and then the RECORD_FIELDS. None if there is no such record."""
        record_id, stored_format, client, name, size, state = row
        if stored_format is None:
            return None
        check_format(stored_format)
        if state is None:
            raise StoreUnavailable(f"The stored data is still being upgraded to format {FORMAT}.")
        return cls(record_id.decode(), client.decode(), StoredObject(name.decode(), int(size)), state)

    @property
    def state(self) -> dict[str, Any]:
        return json.loads(self.state_json)


@dataclass(frozen=True, slots=True)
class Job:
    """The request, result and error stay JSON text: they are served as stored, not checked again."""

    id: str
    client: str
    stored: StoredObject
    analysis: str
    status: str
    fraction: float
    message: str
    attempts: int
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    solver_version: str
    table_names: list[str]
    fingerprint: str
    accepted_by: str
    """The release that accepted it, if it has an idempotency key."""
    request_id: str
    time_limit_s: float
    labels_json: bytes | None
    """None if the labels are too large for the record, and the object has not been read."""
    error_json: bytes | None
    request_json: bytes | None = None
    result_json: bytes | None = None

    @classmethod
    def from_record(cls, record: Record) -> Self:
        state = record.state

        def moment(name: str) -> datetime | None:
            return from_microseconds(state[name]) if name in state else None

        return cls(
            id=record.id,
            client=record.client,
            stored=record.stored,
            analysis=state["analysis"],
            status=state["status"],
            fraction=float(state["fraction"]),
            message=state["message"],
            attempts=state["attempts"],
            created_at=from_microseconds(state["created_at"]),
            started_at=moment("started_at"),
            finished_at=moment("finished_at"),
            expires_at=moment("expires_at"),
            solver_version=state["solver_version"],
            table_names=state.get("tables", "").split(),
            fingerprint=state.get("fingerprint", ""),
            accepted_by=state.get("accepted_by", ""),
            request_id=state.get("request_id", ""),
            time_limit_s=float(state.get("time_limit_s", "inf")),
            labels_json=state["labels"].encode() if "labels" in state else None,
            error_json=state["error"].encode() if "error" in state else None,
        )

    def with_parts(self, parts: Mapping[str, bytes]) -> Self:
        """The job, with what was read from its object."""
        return replace(
            self,
            request_json=parts.get(REQUEST),
            result_json=parts.get(RESULT),
            labels_json=self.labels_json or parts.get(LABELS),
            error_json=self.error_json or parts.get(ERROR),
        )

    @property
    def labels(self) -> dict[str, str]:
        return json.loads(self.labels_json or "{}")

    @property
    def has_whole_summary(self) -> bool:
        """Whether a listing can show it without reading its object."""
        return self.labels_json is not None and (self.error_json is not None or self.status != "failed")

    @property
    def has_ended(self) -> bool:
        return self.finished_at is not None

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= datetime.now(UTC)
