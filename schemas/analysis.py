"""What the service knows of one analysis: its name, its models, its queue and its example."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from schemas.base import Request, Result

Queue = Literal["quick", "long"]
QUEUES: tuple[Queue, ...] = ("quick", "long")
QUICK_SECONDS = 2.0
"""Work estimated to take longer goes to the long queue, whatever its analysis."""

_PACKAGE = Path(__file__).parent
# A wheel carries the examples inside the package; a checkout has them at its top.
_EXAMPLE_FOLDERS = (_PACKAGE / "example_requests", _PACKAGE.parent / "examples")


@dataclass(frozen=True)
class Analysis:
    """`family/verb`, solved by the function `solvers.<family>.<verb>`."""

    name: str
    summary: str
    request: type[Request]
    result: type[Result]
    queue: Queue = "quick"

    @property
    def family(self) -> str:
        return self.name.split("/")[0]

    @property
    def verb(self) -> str:
        return self.name.split("/")[1]

    def queue_for(self, request: Request) -> Queue:
        return "long" if request.estimated_seconds() > QUICK_SECONDS else self.queue

    def example_text(self) -> str:
        file = f"{self.family}-{self.verb}.json"
        path = next(folder / file for folder in _EXAMPLE_FOLDERS if (folder / file).exists())
        return path.read_text(encoding="utf-8")

    def example(self) -> dict[str, Any]:
        return json.loads(self.example_text())
