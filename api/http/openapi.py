"""The OpenAPI document: FastAPI's, completed with what the gateway does outside its sight."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from api.http.auth import needs_key
from schemas.jobs import Problem

_FASTAPI_ERROR_SCHEMAS = ("HTTPValidationError", "ValidationError")


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    components = document["components"]
    _, problem = models_json_schema([(Problem, "serialization")], ref_template="#/components/schemas/{model}")
    schemas = components["schemas"] | problem["$defs"]
    components["schemas"] = {
        name: schemas[name] for name in sorted(schemas) if name not in _FASTAPI_ERROR_SCHEMAS
    }
    components["securitySchemes"] = {
        "api_key": {"type": "http", "scheme": "bearer", "description": "Needed if the service has keys."},
        "api_key_header": {
            "type": "apiKey",
            "in": "header",
            "name": "X-API-Key",
            "description": "Another way to send the same key.",
        },
    }
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if needs_key(path):
                operation["security"] = [{"api_key": []}, {"api_key_header": []}, {}]
            # FastAPI adds its own 422 to every route with a parameter, even one that cannot be wrong.
            if "application/json" in operation["responses"].get("422", {}).get("content", {}):
                del operation["responses"]["422"]
    return document
