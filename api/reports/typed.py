"""Stored JSON as today's models, so that a report reads `result.film_um` and mypy checks it.

Nothing is validated: a stored job may be from an earlier release, whose rules were different.
"""

from collections.abc import Callable, Iterator
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)
RequestModel = TypeVar("RequestModel", bound=BaseModel)
ResultModel = TypeVar("ResultModel", bound=BaseModel)
Shown = TypeVar("Shown")


def as_model(model: type[Model], stored: dict[str, Any]) -> Model:
    """A field that `stored` lacks gets its default, or None if it has no default."""
    values: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        if name in stored:
            values[name] = _as_type(field.annotation, stored[name])
        elif field.is_required():
            values[name] = None
    return model.model_construct(**values)


def typed(
    request_model: type[RequestModel],
    result_model: type[ResultModel],
    show: Callable[[RequestModel, ResultModel], Shown],
) -> Callable[[dict[str, Any], dict[str, Any]], Shown]:
    """`show`, as a function of the stored request and result."""
    return lambda request, result: show(as_model(request_model, request), as_model(result_model, result))


def _as_type(annotation: Any, value: Any) -> Any:
    if not isinstance(value, dict | list):
        return value
    choices = [*_choices(annotation)]
    models = [kind for kind in choices if isinstance(kind, type) and issubclass(kind, BaseModel)]
    if isinstance(value, dict) and models:
        closest = max(models, key=lambda model: len(value.keys() & model.model_fields))
        return as_model(closest, value)
    container = next((kind for kind in choices if get_origin(kind) is type(value)), None)
    if container is None:
        return value
    item_type = get_args(container)[-1]
    if isinstance(value, dict):
        return {key: _as_type(item_type, item) for key, item in value.items()}
    return [_as_type(item_type, item) for item in value]


def _choices(annotation: Any) -> Iterator[Any]:
    """The types that an annotation allows."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _choices(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for member in get_args(annotation):
            yield from _choices(member)
    else:
        yield annotation
