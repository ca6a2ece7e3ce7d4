"""Settings, from environment variables that start with HDDMECH_."""

import os
import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from workers.store.address import RedisAddress
from workers.store.storage.location import parse_location

ENV_PREFIX = "HDDMECH_"

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_PATH_STEP = re.compile(r"(?!\.+$)[A-Za-z0-9_.~-]{1,100}")
_NAMED_KEY = re.compile(r"([A-Za-z0-9_.-]{1,64}):([!-~]+)")


def _client_by_key(text: object) -> object:
    """`name:key,name:key`. A name may have several keys, so that one can be replaced without a gap."""
    if not isinstance(text, str):
        return text
    clients: dict[str, str] = {}
    for position, entry in enumerate(text.split(","), start=1):
        match = _NAMED_KEY.fullmatch(entry.strip())
        if not match:
            raise ValueError(
                f"entry {position} is not name:key (a name of letters, digits and _.-; a key with no spaces)"
            )
        if match[2] in clients:
            raise ValueError(f"entry {position} repeats an earlier key")
        clients[match[2]] = match[1]
    return clients


class Settings(BaseSettings):
    """docs/operations.md explains each."""

    model_config = SettingsConfigDict(
        env_prefix=ENV_PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    redis_url: SecretStr | None = None
    storage_url: str | None = None
    api_keys: Annotated[dict[str, str], NoDecode, BeforeValidator(_client_by_key), Field(repr=False)] = {}
    retention_days: Annotated[float, Field(gt=0, le=36_500)] = 30
    job_time_limit_s: Annotated[float, Field(gt=0, le=1e7)] = 3600
    max_queued_jobs: Annotated[int, Field(ge=1)] = 10_000
    quick_slots: Annotated[int, Field(ge=1, le=256)] = 2
    long_slots: Annotated[int, Field(ge=1, le=256)] = min(4, max(1, _CORES // 2))
    threads: Annotated[int, Field(ge=1, le=64)] = min(2, _CORES)
    lease_s: Annotated[float, Field(ge=1, le=3600)] = 10
    shutdown_grace_s: Annotated[float, Field(ge=0, le=3600)] = 2
    store_memory_mb: Annotated[int | None, Field(ge=1)] = None
    root_path: str = ""
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()

    @field_validator("root_path")
    @classmethod
    def _plain_prefix(cls, path: str) -> str:
        """With a slash at the start, and none at the end."""
        steps = [step for step in path.split("/") if step]
        if not all(_PATH_STEP.fullmatch(step) for step in steps):
            raise ValueError("it must be a path such as /hddmech, made of letters, digits and _.~-")
        return "".join(f"/{step}" for step in steps)

    @field_validator("redis_url")
    @classmethod
    def _readable(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            RedisAddress.parse(url.get_secret_value())
        return url

    @field_validator("storage_url")
    @classmethod
    def _folder_or_bucket(cls, url: str | None) -> str | None:
        if url is not None:
            parse_location(url)
        return url

    @property
    def store_url(self) -> str:
        if self.redis_url is None:
            raise ValueError(f"{ENV_PREFIX}REDIS_URL is not set.")
        return self.redis_url.get_secret_value()

    @property
    def retention_s(self) -> float:
        return self.retention_days * 86_400
