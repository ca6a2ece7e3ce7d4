"""The files that `--out` saves."""

import json
from contextlib import suppress
from pathlib import Path

from api.cli.client import Client, Document
from api.cli.terminal import CommandFailed, Exit, tell


def save(client: Client, job: Document, out: Path) -> None:
    links = job["links"]
    files = {"job.json": json.dumps(job, indent=2, ensure_ascii=False).encode()}
    if job["status"] == "succeeded":
        files["result.json"] = json.dumps(job["result"], indent=2, ensure_ascii=False).encode()
        files["report.html"] = client.download(links["report"])
        files |= {_csv_name(name): client.download(path) for name, path in links["tables"].items()}
    make_folder(out)
    try:
        # An earlier job's answer must not pass for this one's.
        for stale in _saved_earlier(out):
            (out / stale).unlink(missing_ok=True)
        for name, content in files.items():
            (out / name).write_bytes(content)
    except OSError as error:
        raise CommandFailed(f"Cannot write in {out}: {error.strerror}.") from None
    tell(
        f"Report: {(out / 'report.html').resolve()}"
        if "report.html" in files
        else f"Saved {out / 'job.json'}"
    )


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandFailed(f"Cannot make the folder {folder}: {error.strerror}.", Exit.REFUSED) from None


def _saved_earlier(out: Path) -> list[str]:
    with suppress(OSError, ValueError, LookupError, TypeError):
        tables = json.loads((out / "job.json").read_bytes())["links"]["tables"]
        return ["result.json", "report.html", *map(_csv_name, tables)]
    return []


def _csv_name(table: str) -> str:
    return f"{Path(table).name}.csv"
