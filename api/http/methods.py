"""The `Allow` header. Starlette's own lists the methods of only the first route with the path."""

from collections.abc import Sequence

from fastapi.routing import iter_route_contexts
from starlette.routing import BaseRoute, compile_path


def allowed_methods(routes: Sequence[BaseRoute], route_path: str) -> str:
    methods = {
        method
        for route in iter_route_contexts(routes)
        if route.path and route.methods and compile_path(route.path)[0].match(route_path)
        for method in route.methods
    }
    # With no route, the path is that of a static file.
    if "GET" in methods or not methods:
        methods |= {"GET", "HEAD"}
    return ", ".join(sorted(methods))
