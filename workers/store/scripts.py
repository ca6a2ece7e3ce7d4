"""The Lua scripts. Each runs in Redis as one atomic step, and is safe to repeat."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from redis import Redis

from workers.store.connection import reachable

_SHARED = ("common", "records", "index", "jobs")


@cache
def script(name: str) -> str:
    """The source of a script, with the shared functions after its first line, which holds its flags."""
    folder = files("workers.store") / "lua"
    flags, body = (folder / f"{name}.lua").read_text(encoding="utf-8").split("\n", 1)
    shared = [(folder / "shared" / f"{part}.lua").read_text(encoding="utf-8") for part in _SHARED]
    return "\n".join([flags, *shared, body])


class Scripts:
    """Runs scripts and commands on a blocking connection. Every failure is `StoreUnavailable`."""

    def __init__(self, redis: Redis) -> None:
        self.redis = redis
        self._registered = cache(lambda name: redis.register_script(script(name)))

    def run(self, name: str, *arguments: str | bytes | float) -> Any:
        with reachable():
            return self._registered(name)(args=arguments)

    def command(self, *words: str | bytes | float) -> Any:
        """A small command, which works when Redis is full too. The reply is as Redis gives it."""
        return self.run("command", *words)

    def fields(self, key: str) -> dict[str, str]:
        return as_texts(self.command("HGETALL", key))


def as_texts(flat: list[bytes]) -> dict[str, str]:
    """A hash as a script returns it: names and values in turn."""
    return {name.decode(): value.decode() for name, value in zip(flat[::2], flat[1::2], strict=True)}


def as_arguments(mapping: Mapping[str, bytes]) -> list[str | bytes]:
    return [part for pair in mapping.items() for part in pair]
