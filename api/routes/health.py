"""Health checks and metrics."""

from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response

from api import metrics
from api.http.problems import Refusal, documented, retry_after
from api.services import services_of
from schemas.base import Output, about
from workers.store.stats import read_stats

router = APIRouter(tags=["service"])


class Liveness(Output):
    """The API process answers."""

    status: Annotated[Literal["ok"], about("Always ok.", "ok")] = "ok"


class Readiness(Liveness):
    """Jobs can be stored and run."""

    workers: Annotated[dict[str, int], about("How many serve each queue.", {"quick": 1, "long": 1})]


@router.get("/healthz")
async def get_liveness() -> Liveness:
    """Answers whenever the process is alive, even with Redis down. It needs no key."""
    return Liveness()


@router.get("/readyz", responses=documented(503))
async def get_readiness(request: Request) -> Readiness:
    """The stored data is whole, there is room for more, and each queue has a worker. It needs no key."""
    stats = await read_stats(services_of(request).redis)
    faults = [f"The {name} queue has no worker." for name, queue in stats.queues.items() if not queue.workers]
    if stats.is_full:
        faults.append("The job store is full.")
    faults += await services_of(request).storage_faults()
    if faults:
        raise Refusal(503, code="not_ready", detail=" ".join(faults), headers=retry_after(2))
    return Readiness(workers={name: queue.worker_count for name, queue in stats.queues.items()})


@router.get(
    "/metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}, **documented(401, 503)},
)
async def get_metrics(request: Request) -> Response:
    """Prometheus metrics of the whole service; every API process gives the same."""
    stats = await read_stats(services_of(request).redis)
    return Response(metrics.exposition(stats), media_type=metrics.MEDIA_TYPE)
