"""`Prefer: wait=N` (RFC 7240): hold the reply until the job ends."""

import asyncio
import re
from contextlib import suppress

from fastapi import Request

from api.http.problems import not_found
from api.services import Services
from workers.store.record import Job

MAX_WAIT_S = 60
PREFER_HEADER = {
    "name": "Prefer",
    "in": "header",
    "description": f"`wait=N` answers as soon as the job ends, or after N seconds (at most {MAX_WAIT_S}).",
    "schema": {"type": "string", "examples": ["wait=30"]},
}

_WAIT = re.compile(r'(?:^|[,;])\s*wait\s*=\s*"?([0-9]{1,20}(?:\.[0-9]{1,20})?)"?\s*(?:[,;]|$)', re.IGNORECASE)
LOOK_AGAIN_S = 5.0  # in case a notification is missed


def preferred_wait_s(request: Request) -> float:
    """A preference that cannot be read is ignored, as the RFC asks."""
    match = _WAIT.search(",".join(request.headers.getlist("prefer")))
    return min(float(match[1]), MAX_WAIT_S) if match else 0.0


def applied(wait_s: float) -> dict[str, str]:
    return {"Preference-Applied": f"wait={wait_s:g}"} if wait_s else {}


async def job_after_waiting(services: Services, client: str, job_id: str, wait_s: float) -> Job:
    """The job when it has ended or the time is up."""
    if not wait_s or not services.completions.has_room:
        return await _job(services, client, job_id)
    clock = asyncio.get_running_loop().time
    deadline = clock() + wait_s
    with services.completions.watch(job_id) as maybe_ended:
        while True:
            maybe_ended.clear()
            job = await _job(services, client, job_id)
            if job.has_ended or clock() >= deadline or services.completions.is_closing:
                return job
            with suppress(TimeoutError):
                async with asyncio.timeout_at(min(deadline, clock() + LOOK_AGAIN_S)):
                    await maybe_ended.wait()


async def _job(services: Services, client: str, job_id: str) -> Job:
    job = await services.jobs.get(client, job_id)
    if job is None:
        raise not_found("job")
    return job
