"""A stored request as tables of values with their units and meanings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from operator import methodcaller
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from api.reports.job import Json
from api.reports.parts import Listing, cell, listing
from api.reports.wording import split_unit, titled, with_unit
from schemas.datasets.data import ColumnName
from schemas.wording import counted

Model = type[BaseModel] | None

_ALL_DIGITS = 15
_MOST_VALUES = 100
# A stack states its unit in a field of its own, and these are in that unit.
_SIZES = {
    "nominal",
    "upper_deviation",
    "lower_deviation",
    "zone",
    "mean_shift",
    "lower",
    "upper",
    "target",
    "gauge_resolution",
    "min_tolerance",
    "max_tolerance",
}


@dataclass(frozen=True)
class Entry:
    """One value of the request. `unit` comes from the field's name, so a whole column shares it."""

    label: str
    text: str
    unit: str = ""
    meaning: str = ""

    @property
    def quantity(self) -> str:
        return with_unit(self.text, self.unit)


@dataclass(frozen=True)
class Section:
    """One object of the request. A list of objects is a `Listing` instead."""

    title: str
    entries: list[Entry]


@dataclass(frozen=True)
class _Place:
    """What an object of the request inherits from those around it."""

    model: Model
    label: str = ""
    unit: str = ""
    size_unit: str = ""
    style: str = ""
    dimension_units: Json = field(default_factory=dict)
    has_users_keys: bool = False
    """The object is keyed by the user's names, such as those of columns. They stay as typed."""

    def inside(self, name: str) -> "_Place":
        words, unit = (name, "") if self.has_users_keys else split_unit(name)
        return replace(
            self,
            model=self.model if self.has_users_keys else _model_of(self.model, name),
            has_users_keys=not self.has_users_keys and _is_keyed_by_names(_field_of(self.model, name)),
            label=f"{self.label} › {words}" if self.label else words,
            unit=unit or self.unit,
            style=name if name in ("tolerances", "bounds") else self.style,
        )

    def of(self, record: Json) -> "_Place":
        """A record may state a unit, or name a dimension that does."""
        stated = record.get("unit") or self.dimension_units.get(record.get("dimension", ""))
        return replace(self, size_unit=stated or self.size_unit)


def input_sections(request: Json, model: Model) -> list[Section | Listing]:
    """Today's `model` only lends its descriptions: a field that it does not know is shown without one."""
    units = {dimension["name"]: dimension["unit"] for dimension in request.get("dimensions", [])}
    top = _Place(model, dimension_units=units).of(request)
    objects = {
        name: value for name, value in request.items() if isinstance(value, dict) or _holds_objects(value)
    }
    loose = {name: value for name, value in request.items() if name not in objects}
    objects.pop("labels", None)
    sections = [section for name, value in objects.items() for section in _sections(value, top.inside(name))]
    sections.append(Section("Other inputs" if sections else "", [*_entries(loose, top)]))
    return [section for section in sections if isinstance(section, Listing) or section.entries]


def _sections(value: Any, place: _Place) -> Iterator[Section | Listing]:
    if isinstance(value, dict):
        lists = {name: item for name, item in value.items() if _leads_to_objects(item)}
        rest = {name: item for name, item in value.items() if name not in lists}
        yield Section(place.label, [*_entries(rest, replace(place, label=""))])
        for name, items in lists.items():
            yield from _sections(items, place.of(value).inside(name))
    elif any(isinstance(item, dict) for record in value for item in record.values()):
        for index, record in enumerate(value, 1):
            yield from _sections(record, replace(place, label=f"{place.label} {index}"))
    else:
        yield _side_by_side(value, place)


def _entries(record: Json, place: _Place) -> Iterator[Entry]:
    place = place.of(record)
    for name, value in record.items():
        inner = place.inside(name)
        if isinstance(value, dict) and name in ("columns", "units", "where") and not place.has_users_keys:
            for column, given in value.items():
                text = counted(len(given), "row") if name == "columns" else _text(given)
                yield Entry(f"{inner.label.removesuffix('s')} › {column}", text)
        elif isinstance(value, dict):
            yield from _entries(value, inner)
        elif value is not None and value != []:
            known = _field_of(place.model, name)
            meaning = (known.description or "").replace("`", "") if known else ""
            text = with_unit(_text(value, inner.style), place.size_unit if name in _SIZES else "")
            yield Entry(inner.label, text, "" if isinstance(value, str | bool) else inner.unit, meaning)


def _text(value: Any, style: str = "") -> str:
    if style == "bounds":
        return " to ".join(map(_text, value))
    if isinstance(value, list) and len(value) > _MOST_VALUES and not any(isinstance(x, str) for x in value):
        return f"{counted(len(value), 'value')} from {_text(min(value))} to {_text(max(value))}"
    return ("±" if style == "tolerances" else "") + cell(value, _ALL_DIGITS)


def _side_by_side(records: list[Json], place: _Place) -> Listing:
    unnamed = replace(place, label="")
    rows = [
        {titled(one.label, one.unit): one.text for one in _entries(record, unnamed)} for record in records
    ]
    heads = dict.fromkeys(head for row in sorted(rows, key=len, reverse=True) for head in row)
    return listing(place.label, rows, *((head, methodcaller("get", head)) for head in heads))


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _leads_to_objects(value: Any) -> bool:
    """Whether it is a list of objects, or an object with such a list at any depth."""
    return any(map(_leads_to_objects, value.values())) if isinstance(value, dict) else _holds_objects(value)


def _field_of(model: Model, name: str) -> FieldInfo | None:
    return model.model_fields.get(name) if model else None


def _is_keyed_by_names(known: FieldInfo | None) -> bool:
    annotation = known.annotation if known else None
    choices = (annotation, *get_args(annotation))
    return any(get_origin(kind) is dict and get_args(kind)[0] == ColumnName for kind in choices)


def _model_of(model: Model, name: str) -> Model:
    """The model that a field holds, whether alone, in a list or beside None."""
    known = _field_of(model, name)
    pending: list[Any] = [known.annotation] if known else []
    while pending:
        kind = pending.pop()
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
        pending += get_args(kind)
    return None
