"""What there is to show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from api.reports.typed import Model, as_model

Json = dict[str, Any]
Columns = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class FinishedJob:
    """A job that succeeded: its document as it is served, and its tables by name."""

    document: Json
    tables: Mapping[str, Columns]

    @property
    def request(self) -> Json:
        return self.document["request"]

    @property
    def result(self) -> Json:
        return self.document["result"]

    def request_as(self, model: type[Model]) -> Model:
        return as_model(model, self.request)

    def result_as(self, model: type[Model]) -> Model:
        return as_model(model, self.result)


def pick(record: Any, path: str) -> Any:
    """The value at a path such as `optimum.bearing.groove_count`; None if a step is null or absent."""
    for step in path.split("."):
        if record is None:
            return None
        record = record.get(step) if isinstance(record, dict) else getattr(record, step, None)
    return record
