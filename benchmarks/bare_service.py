"""The baseline: FastAPI and Celery as their tutorials join them, with a task that does nothing."""

import os

from celery import Celery
from fastapi import FastAPI

_URL = os.environ["BARE_REDIS_URL"]
celery = Celery("bare", broker=_URL, backend=_URL)
app = FastAPI()


@celery.task(name="nothing")
def nothing():
    return None


@app.post("/jobs")
def submit_and_wait():
    job = nothing.delay()
    job.get(timeout=30)
    return {"id": job.id}


@app.get("/jobs/{job_id}")
def poll(job_id: str):
    return {"id": job_id, "status": celery.AsyncResult(job_id).state}


@app.get("/constant")
async def constant():
    """No Redis at all: the most that FastAPI can do."""
    return {"status": "ok"}
