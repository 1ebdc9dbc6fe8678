"""What a run has learnt of its hosts: which workers are where, and which hosts are at fault."""

import logging
import random
from collections import Counter, defaultdict
from collections.abc import Collection

from ssmc.sweep.pool import Failure

__all__ = ["Hosts"]

_CHOICE = 16  # workers that Dask may choose among; its cost for a task grows with their number
_STRIKES = 2  # one worker can be lost anywhere
# In a row, for an error that may be the job's own: elsewhere its time may have run out before it.
_BLAMES = 3

_log = logging.getLogger(__name__)


class Hosts:
    """A worker's host is known once it has told it. Workers go by their addresses."""

    def __init__(self) -> None:
        self.threads: dict[str, int] = {}  # of each connected worker
        self.host_at: dict[str, str] = {}
        self.host_named: dict[str, str] = {}  # by the name that a worker was started with
        self.proven: set[str] = set()  # hosts that have finished a job
        self.failing: set[str] = set()  # hosts whose latest job failed
        self.excluded: set[str] = set()
        self.faults: list[str] = []
        self._fault_of: dict[str, str] = {}
        self._strikes: Counter[str] = Counter()
        self._blamed: Counter[str] = Counter()
        self._last_strike: dict[str, str] = {}
        self._usable: dict[str, list[str]] = {}
        self._newcomers: dict[str, int] = {}  # heard from before any list had them

    def heard_from(self, address: str, name: str, host: str, threads: int) -> None:
        if address not in self.host_at:
            self.host_at[address] = self.host_named[name] = host
            if address not in self.threads:
                self.threads[address] = self._newcomers[address] = threads
            if host not in self.excluded:
                self._usable.setdefault(host, []).append(address)

    def update(self, threads: dict[str, int]) -> None:
        """Take in who is connected, from a list that may be older than the latest message."""
        threads, self._newcomers = self._newcomers | threads, {}
        for address in self.threads.keys() - threads.keys():
            self.host_at.pop(address, None)
        self.threads = threads
        usable = defaultdict(list)
        for address in threads:
            if (host := self.host_at.get(address)) and host not in self.excluded:
                usable[host].append(address)
        self._usable = dict(usable)
        if self._usable:  # until then, the fault may be that of all hosts
            for host in self.avoided - self.excluded:
                self.note(host, f"Workers cannot run on {host}: {self._last_strike[host]}")

    @property
    def cores(self) -> int:
        if not self.excluded:
            return sum(self.threads.values())
        return sum(cores for _, cores in self.at_work().values())

    @property
    def all_known(self) -> bool:
        return self.threads.keys() <= self.host_at.keys()

    @property
    def avoided(self) -> set[str]:
        """Where no more workers should start."""
        struck = {host for host, strikes in self._strikes.items() if strikes >= _STRIKES}
        return self.excluded | (struck - self._usable.keys())

    def at_work(self) -> dict[str, tuple[int, int]]:
        """The workers and the cores of each host."""
        return {
            host: (len(addresses), sum(self.threads[address] for address in addresses))
            for host, addresses in self._usable.items()
        }

    def choose(self, without: Collection[str] = ()) -> list[str]:
        """Some workers on other hosts than these; if possible, on hosts that are not failing."""
        others = [host for host in self._usable if host not in without]
        others = [host for host in others if host not in self.failing] or others
        hosts = random.choices(others, k=_CHOICE) if others else []
        return list({random.choice(self._usable[host]) for host in hosts})

    def succeeded(self, host: str) -> None:
        self.proven.add(host)
        self.failing.discard(host)
        self._strikes.pop(host, None)
        self._blamed.pop(host, None)

    def strike(self, host: str, cause: str) -> None:
        """A worker ended there before it did any work."""
        self._strikes[host] += 1
        self._last_strike[host] = cause

    def blame(self, host: str, failure: Failure) -> None:
        """A job that failed there has succeeded elsewhere."""
        self._blamed[host] += 1
        if host not in self.excluded and (failure.of_machine or self._blamed[host] >= _BLAMES):
            why = f"work that ran elsewhere failed there: {failure.reason}"
            self.note(host, f"{host} was left out, as {why}")
            self.excluded.add(host)
            self._usable.pop(host, None)

    def note(self, host: str, sentence: str) -> None:
        """Keep one sentence a host for the user."""
        sentence = sentence.rstrip(".") + "."
        if host not in self.excluded and self._fault_of.get(host) != sentence:
            _log.info("%s", sentence)
            self._fault_of[host] = sentence
            self.faults[:] = self._fault_of.values()
