"""Child processes that are restarted when they die, and that do not outlive their parent."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import psutil

from workers.logs import log

_PR_SET_PDEATHSIG = 1
_FIRST_PAUSE_S = 0.25
_LONGEST_PAUSE_S = 8.0
_HEALTHY_AFTER_S = 10.0
_LEFTOVER_TIMEOUT_S = 5.0


def stop_signals() -> list[signal.Signals]:
    """Those that ask for a clean stop. Under nohup, the terminal's closing is not one."""
    hears_hangup = hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *([signal.SIGHUP] if hears_hangup else [])]


def python_module(name: str, *arguments: str) -> list[str]:
    """-P keeps the working directory off the path, where an `api` folder would shadow our package."""
    return [sys.executable, "-P", "-m", name, *arguments]


@dataclass(frozen=True)
class Part:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    stop_timeout_s: float = 10.0
    stop_order: int = 0
    """Parts with a lower number have ended before this one is asked to."""
    inherited_files: Sequence[int] = ()


@dataclass
class _Child:
    part: Part
    process: subprocess.Popen[bytes]
    started: float
    pause_s: float = _FIRST_PAUSE_S
    restart_at: float | None = None


class Supervisor:
    """Use it from the main thread: Linux signals the children when the thread that started them ends."""

    def __init__(self, roster: Path | None = None, output: IO[bytes] | None = None) -> None:
        """`roster` is a file that lists the children, for `end_leftovers` after a crash."""
        self._roster = roster
        self._output = output
        self._children: dict[str, _Child] = {}

    def start(self, part: Part, pause_s: float = _FIRST_PAUSE_S) -> None:
        process = subprocess.Popen(
            part.command,
            env=part.environment,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            pass_fds=part.inherited_files,
            start_new_session=True,  # Ctrl-C reaches only the parent, which stops the parts in order
            preexec_fn=_end_with_parent(),
        )
        self._children[part.name] = _Child(part, process, time.monotonic(), pause_s)
        log("part_started", part=part.name, part_pid=process.pid)
        self._write_roster()

    def dead_parts(self) -> list[str]:
        return [name for name, child in self._children.items() if child.process.poll() is not None]

    def restart_dead_parts(self) -> None:
        """Restart what has died, with longer and longer pauses for a part that keeps dying."""
        now = time.monotonic()
        for name in self.dead_parts():
            child = self._children[name]
            if child.restart_at is None:
                log("part_died", logging.ERROR, part=name, exit_code=child.process.returncode)
                _kill_group(child.process.pid)
                if now - child.started > _HEALTHY_AFTER_S:
                    child.pause_s = _FIRST_PAUSE_S
                child.restart_at = now + child.pause_s
            elif now >= child.restart_at:
                self.start(child.part, min(2 * child.pause_s, _LONGEST_PAUSE_S))

    def stop(self) -> None:
        children = [child for child in self._children.values() if child.restart_at is None]
        for order in sorted({child.part.stop_order for child in children}):
            group = [child for child in children if child.part.stop_order == order]
            for child in group:
                child.process.terminate()
            for child in group:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(child.part.stop_timeout_s)
                _kill_group(child.process.pid)
                child.process.wait()
        self._children.clear()
        if self._roster:
            self._roster.unlink(missing_ok=True)

    def _write_roster(self) -> None:
        if self._roster is None:
            return
        children = {name: _identity(child.process.pid) for name, child in self._children.items()}
        draft = self._roster.with_suffix(".draft")
        draft.write_text(json.dumps({"supervisor": _identity(os.getpid()), "children": children}))
        draft.replace(self._roster)


def end_leftovers(roster: Path) -> None:
    """End the children of a supervisor that was killed."""
    try:
        entries = json.loads(roster.read_text())
    except (FileNotFoundError, ValueError):
        return
    if _find(entries["supervisor"]):
        return  # the roster is a copy, from a service that still runs
    leftovers = [process for process in map(_find, entries["children"].values()) if process]
    for process in leftovers:
        with suppress(psutil.Error):
            process.terminate()
    _wait_until_gone(leftovers)
    for process in filter(is_alive, leftovers):
        _kill_group(process.pid)


def is_alive(process: psutil.Process) -> bool:
    """Linux lists a process as a zombie once its main thread ends, but its files close with its last."""
    try:
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.Error:
        return False


def _identity(pid: int) -> dict[str, Any]:
    """The creation time tells a process from a later one with the same pid."""
    with suppress(psutil.Error):
        return {"pid": pid, "created": psutil.Process(pid).create_time()}
    return {"pid": pid, "created": 0}


def _find(identity: dict[str, Any]) -> psutil.Process | None:
    with suppress(psutil.Error):
        process = psutil.Process(identity["pid"])
        if abs(process.create_time() - identity["created"]) < 2 and is_alive(process):
            return process
    return None


def _wait_until_gone(processes: Sequence[psutil.Process]) -> None:
    deadline = time.monotonic() + _LEFTOVER_TIMEOUT_S
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)


def _kill_group(leader: int) -> None:
    """Also waits, since a process holds its ports and files for a moment after the signal."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
        _wait_until_gone([process for process in psutil.process_iter() if _group_of(process) == leader])


def _group_of(process: psutil.Process) -> int | None:
    with suppress(OSError):
        return os.getpgid(process.pid)
    return None


def _end_with_parent() -> Callable[[], None] | None:
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl  # looked up before the fork, when it is still safe to
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
