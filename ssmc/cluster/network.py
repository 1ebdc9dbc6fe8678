"""Finds the network that a batch job shares with its driver.

The driver cannot know which of its addresses the nodes reach, so it offers several, and each worker
tries them. An address counts only if it answers with this run's key: some, such as that of a
container bridge, exist on every host.
"""

import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from ipaddress import IPv4Address, IPv4Network
from urllib.parse import urlsplit

import psutil

from ssmc.sweep.errors import RunError

__all__ = ["LOOPBACK", "address_of", "addresses_to_offer", "interface_of", "reach"]

LOOPBACK = "127.0.0.1"
_ANSWER_SECONDS = 10.0
_SEARCH_SECONDS = 30.0


def _own() -> list[tuple[str, IPv4Address, str]]:
    """The interface, address and netmask of each of this host's IPv4 addresses."""
    return [
        (name, IPv4Address(entry.address), entry.netmask or "32")
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET
    ]


def address_of(interface: str, key: str) -> str:
    """The address of an interface, which the `cluster:` entry names under `key`."""
    addresses = {name: str(address) for name, address, _ in reversed(_own())}
    if interface not in addresses:
        raise RunError(
            f"The host {socket.gethostname()} has no IPv4 interface '{interface}'. "
            f"Leave out `{key}` under `cluster`, or give one of: {', '.join(sorted(addresses))}."
        )
    return addresses[interface]


def interface_of(address: str) -> str:
    """One of this host's addresses with its interface, for a message: `ib0 (10.0.0.1)`."""
    name = next((name for name, own, _ in _own() if str(own) == address), None)
    return f"{name} ({address})" if name else address


def addresses_to_offer() -> list[str]:
    """Loopback, then the private addresses. Those of the Internet only if there are no others."""
    found = dict.fromkeys(address for _, address, _ in _own() if not address.is_loopback)
    private = [address for address in found if not address.is_global]
    return [LOOPBACK, *map(str, private or found)]


def reach(schedulers: list[str], context: ssl.SSLContext) -> tuple[str, str]:
    """The first of the `tls://` addresses to answer, and the address of ours that it saw.

    Those on one of our own networks are tried first, since a router may allow no call back.
    """
    networks = [IPv4Network(f"{address}/{mask}", strict=False) for _, address, mask in _own()]

    def is_near(scheduler: str) -> bool:
        return any(IPv4Address(urlsplit(scheduler).hostname) in network for network in networks)

    groups = [[each for each in schedulers if is_near(each) == near] for near in (True, False)]
    errors: dict[str, BaseException] = {}
    deadline = time.monotonic() + _SEARCH_SECONDS
    while True:
        for group in filter(None, groups):
            threads = ThreadPoolExecutor(len(group))
            calls = {threads.submit(_call, scheduler, context): scheduler for scheduler in group}
            threads.shutdown(wait=False)
            for call in as_completed(calls):
                if (error := call.exception()) is None:
                    return calls[call], call.result()
                errors[calls[call]] = error
        # Where every address refuses, the run is over, and this job only wastes its allocation.
        refused = all(isinstance(error, ConnectionRefusedError) for error in errors.values())
        if refused or time.monotonic() > deadline:
            raise RunError(_unreachable({each: errors[each] for each in schedulers}))
        time.sleep(2)


def _call(scheduler: str, context: ssl.SSLContext) -> str:
    address = urlsplit(scheduler)
    with (
        socket.create_connection((address.hostname, address.port), _ANSWER_SECONDS) as plain,
        context.wrap_socket(plain) as secure,
    ):
        return str(secure.getsockname()[0])


def _unreachable(errors: dict[str, BaseException]) -> str:
    def cause(error: BaseException) -> str:
        if isinstance(error, ssl.SSLError):
            return "another program answers"
        return "no answer" if isinstance(error, TimeoutError) else str(error).rpartition("] ")[2]

    tried = ", ".join(f"{urlsplit(each).netloc} ({cause(error)})" for each, error in errors.items())
    return (
        f"The host {socket.gethostname()} cannot reach the driver at {tried}. If the driver still "
        "runs, set `interface` under `cluster` to a network of its host that the nodes share; or, "
        "if a firewall parts them, run ssmc inside a job."
    )
