"""The ways in which a newer OpenAPI document would break a client of an older one."""

from dataclasses import dataclass, field

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaks(old, new):
    """Each break as "place: what", sorted. A model that several routes share is reported once."""
    requests = Comparison(old, new, is_request=True)
    replies = Comparison(old, new, is_request=False)
    found = set()
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            place = f"{method.upper()} {path}"
            after = new["paths"].get(path, {}).get(method)
            if after is None:
                found.add(f"{place}: gone")
            else:
                found |= {*operation_breaks(place, before, after, requests, replies)}
    return sorted(found)


def operation_breaks(place, before, after, requests, replies):
    if before["operationId"] != after["operationId"]:
        yield f"{place}: another operationId"
    parameters = {parameter["name"]: parameter for parameter in after.get("parameters", [])}
    for parameter in before.get("parameters", []):
        now = parameters.pop(parameter["name"], None)
        if now is None:
            yield f"{place} {parameter['name']}: gone"
        else:
            yield from requests.breaks(f"{place} {now['name']}", parameter["schema"], now["schema"])
    yield from (
        f"{place} {name}: now required" for name, added in parameters.items() if added.get("required")
    )
    yield from requests.body_breaks(place, before.get("requestBody", {}), after.get("requestBody", {}))
    for status, reply in before["responses"].items():
        if status in after["responses"]:
            yield from replies.body_breaks(f"{place} {status}", reply, after["responses"][status])
        else:
            yield f"{place} {status}: gone"


@dataclass
class Comparison:
    """A request may allow more than before, and a reply may not."""

    old: dict
    new: dict
    is_request: bool
    seen: set = field(default_factory=set)

    def body_breaks(self, place, before, after):
        for media_type, body in before.get("content", {}).items():
            if media_type in after.get("content", {}):
                schema = after["content"][media_type].get("schema", {})
                yield from self.breaks(place, body.get("schema", {}), schema)
            else:
                yield f"{place} {media_type}: gone"

    def breaks(self, place, before, after):
        if self.is_request and before.get("default") != after.get("default"):
            yield f"{place}: another default"
        were = alternatives(self.old, before)
        are = alternatives(self.new, after)
        for kind, (model, schema) in were.items():
            match = are.get(kind) or (kind == "integer" and self.is_request and are.get("number"))
            if not match:
                if self.is_request or kind != "null":
                    yield f"{place}: no longer {kind}"
            elif (model, match[0]) not in self.seen:
                if model:
                    self.seen.add((model, match[0]))
                yield from self._kind_breaks(model or place, schema, match[1])
        if not self.is_request and "discriminator" not in resolved(self.old, before):
            yield from (f"{place}: may now be {kind}" for kind in are.keys() - were.keys())

    def _kind_breaks(self, place, before, after):
        were = set(before.get("enum", []))
        are = set(after.get("enum", []))
        if are and (were - are or (self.is_request and not were)):
            yield f"{place}: lost values"
        if not self.is_request and were and (are - were or not are):
            yield f"{place}: gained values"
        if self.is_request:
            yield from bound_breaks(place, before, after)
            added = {*after.get("required", [])} - {*before.get("required", [])}
            yield from (f"{place}.{name}: now required" for name in added)
        else:
            dropped = {*before.get("required", [])} - {*after.get("required", [])}
            yield from (f"{place}.{name}: may be absent" for name in dropped)
        for name, schema in before.get("properties", {}).items():
            if name in after.get("properties", {}):
                yield from self.breaks(f"{place}.{name}", schema, after["properties"][name])
            else:
                yield f"{place}.{name}: gone"
        for inner in ("items", "additionalProperties"):
            if isinstance(before.get(inner), dict) and isinstance(after.get(inner), dict):
                yield from self.breaks(f"{place}[]", before[inner], after[inner])


def bound_breaks(place, before, after):
    for bound in (*LOWER_BOUNDS, *UPPER_BOUNDS):
        sign = 1 if bound in LOWER_BOUNDS else -1
        if bound in after and (bound not in before or sign * after[bound] > sign * before[bound]):
            yield f"{place}: a tighter {bound}"
    if after.get("pattern") not in (None, before.get("pattern")):
        yield f"{place}: another pattern"


def resolved(document, schema):
    name = schema.get("$ref", "").rpartition("/")[2]
    return document["components"]["schemas"][name] if name else schema


def alternatives(document, schema):
    """The members of a union, by their model's name or else their type. Of two alike, the first."""
    model = schema.get("$ref", "").rpartition("/")[2]
    schema = resolved(document, schema)
    members = schema.get("anyOf") or schema.get("oneOf")
    if not members:
        return {model or schema.get("type", "any"): (model, schema)}
    found = {}
    for member in members:
        found = alternatives(document, member) | found
    return found
