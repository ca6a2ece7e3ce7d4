"""A stored request as tables of values with their units and meanings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import BaseModel

from api.reports.job import Json
from api.reports.parts import Listing, cell, listing
from api.reports.wording import counted, split_unit, titled, with_unit

Model = type[BaseModel] | None

_ALL_DIGITS = 15
_MOST_VALUES = 100


@dataclass(frozen=True)
class Entry:
    """One value of the request."""

    label: str
    value: Any
    unit: str
    meaning: str

    @property
    def text(self) -> str:
        """The value as it was given, without its unit."""
        if isinstance(self.value, list) and len(self.value) > _MOST_VALUES:
            return f"{counted(len(self.value), 'value')}: {cell(self.value[:5], _ALL_DIGITS)}, …"
        return cell(self.value, _ALL_DIGITS)

    @property
    def quantity(self) -> str:
        return with_unit(self.text, self.unit)


@dataclass(frozen=True)
class Section:
    """One object of the request. A list of objects is a `Listing` instead."""

    title: str
    entries: list[Entry]


def input_sections(request: Json, model: Model) -> list[Section | Listing]:
    """Today's `model` only lends its descriptions: a field that it does not know is shown without one."""
    sections: list[Section | Listing] = []
    loose = {}
    for name, value in request.items():
        title, unit = split_unit(name)
        if name == "labels":
            continue
        if isinstance(value, dict):
            sections.append(Section(title, [*_entries(value, _model_of(model, name), unit)]))
        elif _holds_objects(value):
            sections.append(_side_by_side(title, value, _model_of(model, name)))
        else:
            loose[name] = value
    sections.append(Section("Other inputs" if sections else "", [*_entries(loose, model)]))
    return [section for section in sections if isinstance(section, Listing) or section.entries]


def _entries(record: Json, model: Model, outer_unit: str = "", prefix: str = "") -> Iterator[Entry]:
    for name, value in record.items():
        words, unit = split_unit(name)
        label, unit = f"{prefix}{words}", unit or outer_unit
        if value is None or value == []:
            continue
        if isinstance(value, dict) and name in ("columns", "units"):
            yield from _data_entries(f"{prefix}{words[:-1]}", value)
        elif isinstance(value, dict):
            yield from _entries(value, _model_of(model, name), unit, f"{label} › ")
        elif _holds_objects(value):
            for index, item in enumerate(value, 1):
                yield from _entries(item, _model_of(model, name), unit, f"{label} {index} › ")
        else:
            field = model.model_fields.get(name) if model else None
            meaning = (field.description or "") if field else ""
            yield Entry(label, value, "" if isinstance(value, str | bool) else unit, meaning.replace("`", ""))


def _data_entries(label: str, by_column: Json) -> Iterator[Entry]:
    """These keys are the user's names, and stay as typed."""
    for name, value in by_column.items():
        yield Entry(
            f"{label} › {name}", counted(len(value), "row") if isinstance(value, list) else value, "", ""
        )


def _side_by_side(title: str, records: list[Json], model: Model) -> Listing:
    rows = [{titled(one.label, one.unit): one.text for one in _entries(record, model)} for record in records]
    heads = dict.fromkeys(head for row in sorted(rows, key=len, reverse=True) for head in row)
    return listing(title, rows, *((head, lambda row, head=head: row.get(head)) for head in heads))  # type: ignore[misc]


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _model_of(model: Model, name: str) -> Model:
    """The model that a field holds, whether alone, in a list or beside None."""
    field = model.model_fields.get(name) if model else None
    pending: list[Any] = [field.annotation] if field else []
    while pending:
        kind = pending.pop()
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
        pending += get_args(kind)
    return None
