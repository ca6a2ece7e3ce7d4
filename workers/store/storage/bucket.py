"""An S3 bucket as the storage."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cached_property
from typing import Any

from obstore.exceptions import BaseError
from obstore.store import S3Store

from workers.store.errors import StoreMisconfigured, StoreUnavailable
from workers.store.storage.base import Listed
from workers.store.storage.location import BucketLocation

_TIMEOUTS = {"connect_timeout": "2s", "timeout": "120s"}
_RETRIES = {"max_retries": 2, "retry_timeout": timedelta(seconds=2)}
_LONGEST_REASON = 400


class BucketStorage:
    """obstore hangs in a forked child if the parent has used it. So a worker's parent must make no call."""

    def __init__(self, location: BucketLocation) -> None:
        self._location = location
        self._keys = {} if location.uses_instance_credentials else _keys_from_environment()

    def __str__(self) -> str:
        return str(self._location)

    def put(self, name: str, content: bytes) -> None:
        with self._reachable():
            # An upload in parts that is cut off would leave parts that no listing shows.
            self._client.put(name, content, use_multipart=False)

    def get(self, name: str, start: int, length: int) -> bytes | None:
        with self._reachable(), suppress(FileNotFoundError):
            try:
                return bytes(self._client.get_range(name, start=start, length=length))
            except BaseError as error:
                if "InvalidRange" in str(error):  # the file ends before the range starts
                    return b""
                raise
        return None

    def size(self, name: str) -> int | None:
        with self._reachable(), suppress(FileNotFoundError):
            return self._client.head(name)["size"]
        return None

    def delete(self, names: Sequence[str]) -> None:
        if names:
            with self._reachable():
                self._client.delete(list(names))

    def files(self, folder: str) -> Iterator[Listed]:
        with self._reachable():
            for page in self._client.list(folder, chunk_size=1000):
                yield from (Listed(file["path"], file["size"]) for file in page)

    def has_room(self, size: int) -> bool:
        return True

    @cached_property
    def _client(self) -> S3Store:
        _drop_empty_variables()
        location = self._location
        endpoint = (
            location.endpoint or os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        )
        region = location.region or os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
        options: dict[str, Any] = {
            **self._keys,
            "region": region or "us-east-1",
            "client_options": {**_TIMEOUTS, "allow_http": (endpoint or "").startswith("http://")},
            "retry_config": _RETRIES,
        }
        if endpoint:
            options["aws_endpoint_url_s3"] = endpoint  # this one outranks the environment
        return S3Store(location.bucket, prefix=location.prefix or None, **options)

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError, ValueError) as error:
            reason = " ".join(str(error).partition("\n\nDebug source")[0].split())[:_LONGEST_REASON]
            raise StoreUnavailable(f"The storage {self} cannot be used: {reason}") from error


def _keys_from_environment() -> dict[str, str]:
    """Without keys, obstore would ask a cloud's metadata address for some. That must be a choice."""
    key_id = os.environ.get("AWS_ACCESS_KEY_ID")
    secret = os.environ.get("AWS_SECRET_ACCESS_KEY")
    if not key_id or not secret:
        raise StoreMisconfigured(
            "An s3:// storage needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. "
            "To use the role of a cloud machine instead, add credentials=instance to HDDMECH_STORAGE_URL."
        )
    return {"access_key_id": key_id, "secret_access_key": secret}


def _drop_empty_variables() -> None:
    """Compose passes an empty text for a variable that is not set, and obstore would take it as a value."""
    for name in [name for name, value in os.environ.items() if name.startswith("AWS_") and not value]:
        del os.environ[name]
