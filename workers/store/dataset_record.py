"""What Redis holds of a dataset: enough to list it."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

from workers.store.record import Record, StoredObject, from_microseconds, to_microseconds


@dataclass(frozen=True, slots=True)
class DatasetRecord:
    id: str
    client: str
    stored: StoredObject
    created_at: datetime
    expires_at: datetime
    file_format: str
    rows: int
    column_count: int

    @classmethod
    def from_record(cls, record: Record) -> Self:
        state = record.state
        return cls(
            id=record.id,
            client=record.client,
            stored=record.stored,
            created_at=from_microseconds(state["created_at"]),
            expires_at=from_microseconds(state["expires_at"]),
            file_format=state["file_format"],
            rows=state["rows"],
            column_count=state["column_count"],
        )

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= datetime.now(UTC)


def dataset_state(document: str | bytes) -> str:
    """The state of the dataset that has this document. Times are text, because Lua would round numbers."""
    dataset = json.loads(document)
    times = {name: datetime.fromisoformat(dataset[name]) for name in ("created_at", "expires_at")}
    return json.dumps(
        {
            **{name: str(to_microseconds(moment)) for name, moment in times.items()},
            "file_format": dataset["read_as"]["format"],
            "rows": dataset["read_as"]["rows"],
            "column_count": len(dataset["columns"]),
        }
    )
