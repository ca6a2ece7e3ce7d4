"""Where HDDMECH_STORAGE_URL says that objects are kept. Importing this loads no client library."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

_FORMS = "give the full path of a folder, file:///FOLDER or s3://BUCKET/PREFIX"
_BUCKET_OPTIONS = ("endpoint", "region", "credentials")


@dataclass(frozen=True)
class BucketLocation:
    """A place in S3, or in a server that speaks its protocol."""

    bucket: str
    prefix: str
    endpoint: str | None
    region: str | None
    uses_instance_credentials: bool

    def __str__(self) -> str:
        path = f"s3://{self.bucket}/{self.prefix}".rstrip("/")
        return f"{path} at {self.endpoint}" if self.endpoint else path


def parse_location(url: str) -> Path | BucketLocation:
    """Raises ValueError, with a message that never quotes the URL: it might hold a key by mistake."""
    if Path(url).is_absolute():
        return Path(url)
    try:
        parts = urlsplit(url)
    except ValueError:
        raise ValueError(_FORMS) from None
    if parts.scheme == "file" and parts.netloc in ("", "localhost") and parts.path.startswith("/"):
        if parts.query or parts.fragment:
            raise ValueError("a file:// URL takes no options; write ? as %3F and # as %23")
        return Path(unquote(parts.path))
    if parts.scheme != "s3" or not parts.netloc:
        raise ValueError(_FORMS)
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    endpoint = options.get("endpoint")
    if "@" in url:
        raise ValueError("put the keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, not in the URL")
    if not options.keys() <= set(_BUCKET_OPTIONS):
        raise ValueError(f"the options of an s3:// URL are {', '.join(_BUCKET_OPTIONS)}")
    if options.get("credentials", "instance") != "instance":
        raise ValueError("the only value of the option credentials is instance")
    if endpoint is not None and not endpoint.startswith(("http://", "https://")):
        raise ValueError("the option endpoint must start with https:// or http://")
    return BucketLocation(
        bucket=parts.netloc,
        prefix=unquote(parts.path).strip("/"),
        endpoint=endpoint,
        region=options.get("region"),
        uses_instance_credentials="credentials" in options,
    )
