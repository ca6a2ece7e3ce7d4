"""What a worker does with a job. Every write carries the attempt's number, and a stale one is ignored."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from workers.store.errors import ObjectReplaced, StoreMisconfigured, StoreUnavailable
from workers.store.objects import Draft, Objects
from workers.store.record import ERROR, LABELS, REQUEST, RESULT, SOLVER_VERSION, Job, Kind, Record
from workers.store.scripts import as_texts


@dataclass(frozen=True)
class Attempt:
    """The right to run a job."""

    job: Job
    checkpoints: dict[str, str]


@dataclass(frozen=True)
class Inputs:
    """What the job's object holds until the job ends."""

    request_json: bytes
    labels_json: bytes
    columns: dict[str, bytes]
    """Packed, by the place in the request that reads them."""


@dataclass
class Outcome:
    """How a job ends. It remembers its object, so that trying again to store it writes no second one."""

    status: str
    parts: dict[str, bytes]
    for_the_record: str
    """The names of the tables, or the error."""
    draft: Draft | None = None

    @classmethod
    def success(cls, inputs: Inputs, result_json: str, tables: Mapping[str, bytes]) -> Self:
        parts = {REQUEST: inputs.request_json, LABELS: inputs.labels_json, RESULT: result_json.encode()}
        return cls("succeeded", {**parts, **tables}, " ".join(tables))

    @classmethod
    def failure(cls, inputs: Inputs, *, code: str, detail: str) -> Self:
        error = json.dumps({"code": code, "detail": detail})
        parts = {REQUEST: inputs.request_json, LABELS: inputs.labels_json, ERROR: error.encode()}
        return cls("failed", parts, error)


class AttemptStore:
    """Methods that return a bool tell whether the attempt still held its job."""

    def __init__(self, objects: Objects, lease_s: float) -> None:
        self._objects = objects
        self._scripts = objects.scripts
        self._lease_us = round(lease_s * 1e6)

    def claim(self, queue: str, token: str, worker: str) -> Attempt | None:
        """Start an attempt at the job whose turn it is. A repeat with the same token is harmless."""
        try:
            storage_id = self._objects.pairing().storage_id
        except StoreMisconfigured as error:
            self._objects.show_fault(error)
            raise
        outcome, *claimed = self._scripts.run(
            "claim", storage_id, queue, token, self._lease_us, SOLVER_VERSION, worker
        )
        if outcome == b"stale":
            self._objects.close()
            raise StoreUnavailable("Redis has changed its storage, or has lost its data.")
        if outcome == b"store_full":
            raise StoreUnavailable("Results have used up the memory of Redis. Jobs wait until there is room.")
        if outcome == b"none":
            return None
        row, checkpoints = claimed
        record = Record.from_row(row)
        assert record is not None
        return Attempt(Job.from_record(record), as_texts(checkpoints))

    def inputs(self, job: Job) -> Inputs | None:
        """None if the job has ended or gone. Raises `ObjectMissing` if its object is lost."""
        current = job
        while not current.has_ended:
            with suppress(ObjectReplaced):
                parts = self._objects.read(current.stored)
                return Inputs(parts.pop(REQUEST), parts.pop(LABELS), columns=parts)
            record = self._objects.record(Kind.JOB, job.id)
            if record is None:
                break
            current = Job.from_record(record)
        return None

    def renew(self, job: Job, fraction: float, message: str, checkpoints: Mapping[str, str | None]) -> bool:
        """Extend the lease, and save the progress and the changed checkpoints (None removes one)."""
        changes = json.dumps(checkpoints)
        return bool(
            self._scripts.run("renew", job.id, job.attempts, self._lease_us, fraction, message, changes)
        )

    def finish(self, job: Job, outcome: Outcome) -> bool:
        while True:
            if outcome.draft is None:
                outcome.draft = self._objects.write(Kind.JOB, job.id, outcome.parts, is_new_work=False)
            reply = self._scripts.run(
                "finish", *outcome.draft, job.id, job.attempts, outcome.status, outcome.for_the_record
            )
            if reply != b"stale":
                return reply == b"stored"
            outcome.draft = None
            self._objects.close()

    def hand_back(self, job: Job) -> bool:
        return bool(self._scripts.run("hand_back", job.id, job.attempts))
