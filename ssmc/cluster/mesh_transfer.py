"""How a mesh reaches a worker that lacks it.

Such a worker hands its job back. The driver then leaves the mesh with the scheduler, and the worker
fetches it in parts, over a connection that it makes itself. If none lacks it, nothing is sent.
"""

import logging
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from distributed import Client, SchedulerPlugin, Worker
from distributed.utils import sync

from ssmc.sweep import pool
from ssmc.sweep.jobs import OnMesh
from ssmc.sweep.meshes import MeshFile

__all__ = ["Offers", "attempt_on"]

_log = logging.getLogger(__name__)


class Offers:
    """The meshes that a run has left in its scheduler's metadata."""

    def __init__(self, client: Client, topic: str) -> None:
        self._client, self._topic = client, topic
        self._offered: set[MeshFile] = set()

    def _set(self, *keys: str, to: object) -> None:
        self._client.set_metadata([self._topic, *keys], to)

    def add(self, mesh: MeshFile, needed: Collection[MeshFile]) -> None:
        """And withdraw those that are not needed."""
        if self._client.get_metadata([self._topic, mesh.path.name, "parts"], None):
            return
        if not self._offered:
            with suppress(Exception):  # a scheduler may take no code
                self._client.register_plugin(_cleaner(self._topic, self._client.id), self._topic)
        for old in self._offered.difference(needed):
            self._set(old.path.name, to={})
        self._offered = self._offered.intersection(needed) | {mesh}
        count = 0
        for count, part in enumerate(mesh.parts(), 1):
            self._set(mesh.path.name, str(count), to=part)
        self._set(mesh.path.name, "parts", to=count)
        _log.info("Left the mesh %s with the scheduler", mesh.path.name)

    def close(self) -> None:
        if self._offered:
            self._set(to={})
            with suppress(Exception):
                self._client.unregister_scheduler_plugin(self._topic)


def _cleaner(topic: str, driver: str) -> SchedulerPlugin:
    """For a driver that is killed. It travels by value, since the scheduler may lack ssmc."""

    class Cleaner(SchedulerPlugin):
        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == driver:
                scheduler.set_metadata([topic], {})
                scheduler.remove_plugin(topic)

    return Cleaner()


def attempt_on(worker: Worker, topic: str, job: Any) -> tuple[pool.Outcome, dict[str, bool]]:
    """The outcome, and what the worker's message must say of the mesh."""
    news: dict[str, bool] = {}

    def get(key: str) -> Any:
        keys = [topic, job.mesh.path.name, key]
        return sync(worker.loop, worker.scheduler.get_metadata, keys=keys, default=None)

    def parts() -> Iterator[bytes]:
        if (count := get("parts")) is None:
            news["lacks_mesh"] = True
            raise OSError("the scheduler does not have the mesh")
        for number in range(1, count + 1):
            yield get(str(number)) or b""
        news["fetched_mesh"] = True

    return pool.attempt(replace(job, parts=parts()) if isinstance(job, OnMesh) else job), news
