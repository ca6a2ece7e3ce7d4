"""Ending the children of a supervisor that was killed."""

import signal
import socket
import sys

import psutil
import pytest

from benchmarks.harness import Site, send, until
from workers.supervision.processes import end_leftovers

SUPERVISOR = """
import os, pathlib, sys, time
from workers.supervision.processes import Part, Supervisor
roster, child, listener = sys.argv[1:]
part = Part("child", [sys.executable, "-c", child], os.environ, inherited_files=[int(listener)])
Supervisor(pathlib.Path(roster)).start(part)
time.sleep(60)
"""

# Every killed process with threads is like this for a moment: a zombie whose files are still open.
CHILD_WITHOUT_ITS_MAIN_THREAD = """
import ctypes, signal, threading, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
threading.Thread(target=time.sleep, args=(60,)).start()
ctypes.CDLL(None).pthread_exit(None)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists such a process as a zombie")
def test_the_port_is_free_once_every_thread_of_a_leftover_has_ended(tmp_path):
    roster = tmp_path / "processes.json"
    with Site(tmp_path) as site:
        with socket.create_server(("127.0.0.1", 0)) as listener:
            address, number = listener.getsockname(), listener.fileno()
            command = [sys.executable, "-c", SUPERVISOR, roster, CHILD_WITHOUT_ITS_MAIN_THREAD, number]
            supervisor = site.start(command, pass_fds=[number])
        until(roster.exists)
        _, child = supervisor.family()
        site.callback(send, signal.SIGKILL, [child])
        until(lambda: child.status() == psutil.STATUS_ZOMBIE)
        supervisor.stop(signal.SIGKILL)
        with pytest.raises(OSError, match="in use"):
            socket.create_server(address)

        end_leftovers(roster)

        socket.create_server(address).close()
