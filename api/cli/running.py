"""The commands that run one analysis."""

import json
import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import httpx
import typer

from api.cli.client import Client, Document
from api.cli.display import progress_bar, show_answer
from api.cli.request_file import as_typed, read_bytes, with_datasets
from api.cli.saving import make_folder, save
from api.cli.stack import private_stack
from api.cli.terminal import CommandFailed, Exit, can_show, tell
from schemas.analysis import Analysis
from schemas.base import nearest_name
from schemas.catalog import CATALOG
from workers.supervision.processes import stop_signals

AnalysisName = Annotated[str, typer.Argument(metavar="ANALYSIS", help=f"One of: {', '.join(CATALOG)}.")]

_DEMO = ("thrust/optimize", "nrro/sweep", "spindle/analyze", "tolerance/inspect")
_TIMEOUT = httpx.Timeout(180, connect=5)


def run(
    analysis: AnalysisName,
    request: Annotated[Path, typer.Argument(help="A JSON file, or - for standard input.", allow_dash=True)],
    more_data: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILES]", help="More files after --data, as from *.csv.")
    ] = None,
    url: Annotated[
        str | None, typer.Option(help="A running service; without it, a private one starts.")
    ] = None,
    api_key: Annotated[str | None, typer.Option(envvar="HDDMECH_API_KEY", help="The key for --url.")] = None,
    data: Annotated[
        list[Path] | None,
        typer.Option(
            help="A measurement file, or a folder of them, to upload as `data`. Repeat it for more."
        ),
    ] = None,
    read_as: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="How to read --data, such as sheet=2 or layout=long."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A folder for the result, report and tables.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole job as JSON.")] = False,
) -> None:
    """Submit a request and wait. Exit code: 0 succeeded, 1 failed, 2 refused, 3 no service."""
    name = _known(analysis).name
    body = read_bytes(request)
    if more_data and len(data or []) != 1:
        raise CommandFailed(
            f"What is {more_data[0]} for? Write --data once before all files, or before each.", Exit.REFUSED
        )
    if out:
        make_folder(out)
    with _connected(url, api_key) as client:
        if data:
            body = with_datasets(body, [*data, *(more_data or [])], partial(_upload, client, read_as or []))
        job = _solve(client, name, body)
        _conclude(client, job, out, as_json)


def example(analysis: AnalysisName) -> None:
    """Print a request to start from."""
    text = _known(analysis).example_text()
    print(text.rstrip() if can_show(text) else json.dumps(json.loads(text), indent=2))


def demo(out: Annotated[Path, typer.Option(help="A folder for the reports.")] = Path("demo-output")) -> None:
    """Optimize a thrust bearing, sweep a ball bearing's run-out, analyze a spindle and judge a lot."""
    make_folder(out)
    with _connected(None, None) as client:
        for name in _DEMO:
            job = _solve(client, name, CATALOG[name].example_text().encode())
            _conclude(client, job, out / name.replace("/", "-"), as_json=False)


def _known(name: str) -> Analysis:
    if name not in CATALOG:
        raise CommandFailed(
            f"There is no analysis '{name}'. Did you mean '{nearest_name(name, [*CATALOG])}'?", Exit.REFUSED
        )
    return CATALOG[name]


@contextmanager
def _connected(url: str | None, key: str | None) -> Iterator[Client]:
    for number in stop_signals():
        signal.signal(number, signal.default_int_handler)  # so that each cleans up as Ctrl-C does
    with ExitStack() as cleanup:
        try:
            if url is None:
                tell("Starting a private service. A solver's first run compiles it, which takes a while.")
                url, key, check = cleanup.enter_context(private_stack())
                yield Client(cleanup.enter_context(_http(url, key)), check)
            else:
                yield Client(cleanup.enter_context(_http(url, key)))
        except KeyboardInterrupt:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one must not cut the clean-up short
            raise CommandFailed("Interrupted.", Exit.INTERRUPTED) from None


def _http(url: str, key: str | None) -> httpx.Client:
    key = (key or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise CommandFailed("An API key may hold only printable ASCII characters.", Exit.REFUSED)
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except (httpx.InvalidURL, UnicodeError):
        raise CommandFailed("The value of --url is not a valid URL.", Exit.REFUSED) from None
    is_local = address.host in ("127.0.0.1", "::1", "localhost")  # no proxy can reach it
    return httpx.Client(base_url=address, headers=headers, timeout=_TIMEOUT, trust_env=not is_local)


def _upload(client: Client, read_as: list[str], files: Sequence[Path]) -> str:
    options = {name: value for name, _, value in (as_typed(option).partition("=") for option in read_as)}
    dataset = client.upload([(as_typed(file.name), read_bytes(file)) for file in files], options)
    how = ", ".join(f"{name} {value!r}" for name, value in dataset["read_as"].items() if value is not None)
    what = files[0] if len(files) == 1 else f"{len(files)} files, from {files[0]} to {files[-1]}"
    tell(f"Read {what}: {how}")
    for warning in dataset["warnings"]:
        tell(f"Warning ({warning['code']}): {warning['detail']}")
    return dataset["id"]


def _solve(client: Client, analysis: str, body: bytes) -> Document:
    job = client.submit(analysis, body)
    try:
        with progress_bar(analysis) as show:
            return client.wait(job, show)
    except KeyboardInterrupt:
        client.cancel(job)
        raise


def _conclude(client: Client, job: Document, out: Path | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps(job, indent=2))
    elif job["status"] == "succeeded":
        show_answer(job)
    if out:
        save(client, job, out)
    if job["status"] != "succeeded":
        why = " ({code}): {detail}".format(**job["error"]) if job["error"] else "."
        raise CommandFailed(f"The job {'failed' if job['error'] else 'was cancelled'}{why}")
