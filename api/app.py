"""The FastAPI application."""

from contextlib import AbstractAsyncContextManager
from functools import cache, partial
from typing import NoReturn

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from api.http.auth import Keyring
from api.http.gateway import Gateway
from api.http.openapi import describe
from api.routes import analyses, datasets, health, jobs, outputs
from api.services import Services
from workers.settings import Settings
from workers.store.record import SOLVER_VERSION

_DESCRIPTION = """\
The mechanics of hard disk drives. Post an analysis, get a job, and poll it for the result.
Send `Prefer: wait=30` to get the result in the same reply, and an `Idempotency-Key` to retry safely.
"""


def create_app(settings: Settings) -> FastAPI:
    services = Services(settings)

    def lifespan(_: FastAPI) -> AbstractAsyncContextManager[None]:
        return services.running()

    app = FastAPIOffline(
        title="hddmech",
        version=SOLVER_VERSION,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,  # it loads a logo from the internet
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys([HTTPException, RequestValidationError], _leave_to_gateway),
    )
    app.state.services = services
    app.add_middleware(Gateway, keyring=Keyring(settings.api_keys))
    # Routes are tried in order, and polling is the most frequent.
    for routes in (jobs, analyses, outputs, datasets, health):
        app.include_router(routes.router)
    app.add_api_route("/", lambda: RedirectResponse("docs"), include_in_schema=False)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app


async def _leave_to_gateway(_: Request, error: Exception) -> NoReturn:
    raise error
