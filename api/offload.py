"""Helper processes for parsing and drawing, which would otherwise hold the GIL and stall polling."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar, TypeVarTuple

import anyio
import anyio.to_process

from api.http.problems import Refusal, retry_after

Arguments = TypeVarTuple("Arguments")
Answer = TypeVar("Answer")

TIMEOUT_S = 120


class HelperFailed(Exception):
    """The helper process crashed, or was ended because it took too long."""


class Helpers:
    """A few processes for one kind of work, and a waiting line of limited length. Idle processes exit."""

    def __init__(self, work: str, processes: int, most_admitted: int) -> None:
        os.environ["PYTHONSAFEPATH"] = "1"  # a helper must not import from the working directory
        self._work = work
        self._limiter = anyio.CapacityLimiter(processes)
        self._turns = anyio.Semaphore(processes)  # so that time in the line does not count as work
        self._places = most_admitted

    @contextmanager
    def admit(self) -> Iterator[None]:
        """Take a place in the line before loading anything large, which bounds the memory."""
        if not self._places:
            detail = f"There are too many {self._work} at once. Try again soon."
            raise Refusal(429, code="busy", detail=detail, headers=retry_after(2))
        self._places -= 1
        try:
            yield
        finally:
            self._places += 1

    async def run(self, function: Callable[[*Arguments], Answer], *arguments: *Arguments) -> Answer:
        try:
            async with self._turns:
                with anyio.fail_after(TIMEOUT_S):
                    return await anyio.to_process.run_sync(
                        function, *arguments, cancellable=True, limiter=self._limiter
                    )
        except (TimeoutError, anyio.BrokenWorkerProcess) as error:
            raise HelperFailed from error
