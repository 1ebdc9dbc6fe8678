"""What a Dask worker runs, and the message that it sends back.

Dask fetches a task's result by connecting to the worker, and retries for ever if it cannot. So the
outcome travels as an event instead, over the connection that the worker itself has made.
"""

import os
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NotRequired, TypedDict

from distributed import Client

__all__ = ["Message", "host_name", "make_task", "subscribe"]

# A lambda travels with the task. Of a `def`, only the name would, and the worker may lack ssmc.
host_name: Callable[[], str] = lambda: os.environ.get("SLURMD_NODENAME") or socket.gethostname()  # noqa: E731


class Message(TypedDict):
    key: str
    host: str
    name: str
    threads: int
    worker: str  # its address, which the scheduler adds
    outcome: NotRequired[bytes]
    refusal: NotRequired[str]  # why this worker can run no job
    lacks_mesh: NotRequired[bool]  # so the job has not run
    fetched_mesh: NotRequired[bool]


def make_task(topic: str, version: str) -> Callable[[str, bytes | None], None]:
    """It travels by value, so it works where ssmc is missing. With no job, it only says who."""

    def batch(key: str, job: bytes | None) -> None:
        import cloudpickle
        from distributed import get_worker

        def run(job: bytes) -> dict[str, Any]:
            try:
                from ssmc.batches.version import kernel_version
                from ssmc.sweep.pool import Failure

                found = kernel_version()
            except Exception as error:
                return {"refusal": f"it cannot load ssmc ({type(error).__name__}: {error})"}
            if found != version:
                return {"refusal": f"its ssmc kernel is {found}, and this run's is {version}"}
            try:
                from ssmc.cluster.mesh_transfer import attempt_on

                outcome, news = attempt_on(worker, topic, cloudpickle.loads(job))
                return {"outcome": cloudpickle.dumps(outcome), **news}
            except Exception as error:  # a rate from a module that the worker lacks
                return {"outcome": cloudpickle.dumps(Failure.of(error))}

        worker = get_worker()
        host, threads = host_name(), worker.state.nthreads
        message = {"key": key, "host": host, "name": str(worker.name), "threads": threads}
        worker.log_event(topic, message | (run(job) if job else {}))

    return batch


def subscribe(client: Client, topic: str, receive: Callable[[Message], None]) -> None:
    """Have `receive` called, on the client's event loop, with each message."""

    def keep_none(dask_scheduler: Any) -> None:
        from collections import deque

        dask_scheduler._broker._topics[topic].events = deque(maxlen=0)

    # A scheduler keeps a topic's last thousand events for good, and has no public way not to.
    with suppress(Exception):
        client.run_on_scheduler(keep_none)
    client.subscribe_topic(topic, lambda event: receive(event[1]))
