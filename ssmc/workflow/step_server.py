"""Spares the steps of `ssmc run` their imports, which take longer than a small study does.

A child of the command imports ahead, and forks whenever a rule's job asks. The job stands in for
its fork: it ends as the fork does, and the fork stops if the job is ended. A job that finds no
server, as under Snakemake alone, does its step itself.
"""

import gc
import json
import os
import select
import signal
import socket
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

__all__ = ["delegate", "serving_steps"]

_VARIABLE = "SSMC_STEP_SERVER"
# In the order of need. None may start a thread, which a fork would lack.
IMPORTS = {
    "simulate": ["ssmc.workflow.step_process", "ssmc.sweep.jobs", "ssmc.cluster.in_driver"],
    "assemble": ["ssmc.results.assemble", "ssmc.results.store"],
    "plot": ["ssmc.report.figures", "matplotlib.backends.backend_pdf", "fontTools.subset"],
    "report": ["ssmc.report.page"],
}


def _is_ours(peer: socket.socket) -> bool:
    """An abstract socket leaves no file behind, but then has no permissions either."""
    credentials = peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def delegate(arguments: list[str]) -> int | None:
    """Have the server do a step. Returns the exit status, or None if there is no server."""
    if _VARIABLE not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as fork:
        if fork.connect_ex(f"\0{os.environ[_VARIABLE]}") or not _is_ours(fork):
            return None
        socket.send_fds(fork, [json.dumps([os.getcwd(), arguments]).encode()], [1, 2])
        for number in (signal.SIGINT, signal.SIGTERM):  # wait while it cancels its batch jobs
            signal.signal(number, lambda *_: fork.shutdown(socket.SHUT_WR))
        with suppress(ConnectionError):
            return int(fork.recv(1) or 1)
        return 1


@contextmanager
def serving_steps(environment: dict[str, str]) -> Iterator[dict[str, str]]:
    """Gives the variable by which jobs find the server. Enter it before any thread starts."""
    name = f"ssmc-{os.urandom(16).hex()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(f"\0{name}")
        listener.listen()
        owner = os.getpid()
        if not (server := os.fork()):
            try:
                os.environ.update(environment)
                _serve(listener, owner)
            finally:
                os._exit(1)
    try:
        yield {_VARIABLE: name}
    finally:
        os.kill(server, signal.SIGKILL)
        os.waitpid(server, 0)


def _serve(listener: socket.socket, owner: int) -> None:
    gc.disable()
    # The owner's locks and pipes must close when it dies, and not when we do.
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in set(map(int, os.listdir("/proc/self/fd"))) - {listener.fileno()}:
        os.dup2(nothing, descriptor)
    ahead = [name for names in IMPORTS.values() for name in names]
    while os.getppid() == owner:
        with suppress(ChildProcessError):
            os.waitpid(-1, os.WNOHANG)
        if select.select([listener], [], [], 0 if ahead else 0.25)[0]:
            with listener.accept()[0] as job:
                if _is_ours(job):
                    _fork(listener, job)
        elif ahead:
            _import([ahead.pop(0)])


def _import(names: list[str]) -> None:
    with suppress(Exception):  # the step meets the error again, and reports it
        for name in names:
            import_module(name)


def _fork(listener: socket.socket, job: socket.socket) -> None:
    order, streams, *_ = socket.recv_fds(job, 1 << 16, 2)
    folder, arguments = json.loads(order)
    _import(IMPORTS[arguments[0]])
    gc.freeze()
    if not os.fork():
        from ssmc.workflow.step_process import main

        listener.close()
        gc.enable()
        os.chdir(folder)
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        job.send(b"%d" % main(arguments, lambda: job.recv(1)))
        os._exit(0)
    for stream in streams:
        os.close(stream)
