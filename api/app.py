"""The FastAPI application."""

from contextlib import AbstractAsyncContextManager
from functools import cache, partial
from typing import NoReturn

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from api.http.auth import DOCS_FILES, Keyring
from api.http.compression import CompressReplies
from api.http.gateway import Gateway
from api.http.links import link
from api.http.methods import allowed_methods
from api.http.openapi import describe
from api.routes import analyses, datasets, health, jobs, outputs, sharing
from api.services import Services
from workers.settings import Settings
from workers.store.record import SOLVER_VERSION

_DESCRIPTION = """\
The mechanics of hard disk drives. Post an analysis, get a job, and poll it for the result.
Send `Prefer: wait=30` to get the result in the same reply, and an `Idempotency-Key` to retry safely.
In an optional field, `null` means the same as leaving the field out.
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
        static_url=DOCS_FILES,
        redoc_url=None,  # it loads a logo from the internet
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys([HTTPException, RequestValidationError], _leave_to_gateway),
    )
    app.state.services = services
    app.add_middleware(CompressReplies)
    app.add_middleware(Gateway, keyring=Keyring(settings.api_keys), root_path=settings.root_path)
    # Routes are tried in order, and polling is the most frequent.
    for routes in (jobs, analyses, outputs, datasets, sharing, health):
        app.include_router(routes.router)
    app.add_api_route("/", lambda: RedirectResponse(f"{settings.root_path}/docs"), include_in_schema=False)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app


async def _leave_to_gateway(request: Request, error: Exception) -> NoReturn:
    if isinstance(error, HTTPException) and error.status_code == 405:
        route_path = request.scope["path"].removeprefix(link(""))
        error.headers = {"Allow": allowed_methods(request.app.routes, route_path)}
    raise error
