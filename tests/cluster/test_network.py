"""Finding the driver, on loopback. tests/slurm does it between hosts."""

import socket
from types import SimpleNamespace

import dask.config
import psutil
import pytest
from distributed import Security

from ssmc.cluster import network, scheduler
from ssmc.study.cluster import ClusterSpec
from ssmc.sweep.errors import RunError


def pretend(monkeypatch, **addresses):
    """Gives this host other interfaces. Nothing may be sent to their addresses."""
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address, netmask="255.255.255.0")]
        for name, address in {"lo": "127.0.0.1", **addresses}.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)


def test_the_internet_is_offered_only_if_there_is_no_private_network(monkeypatch):
    pretend(monkeypatch, eth0="130.0.0.1", ib0="10.0.0.1", eth1="192.168.0.1")
    assert network.addresses_to_offer() == ["127.0.0.1", "10.0.0.1", "192.168.0.1"]
    assert scheduler._addresses(ClusterSpec(kind="slurm", interface="eth0")) == ["130.0.0.1"]
    assert scheduler._addresses(ClusterSpec()) == ["127.0.0.1"]
    pretend(monkeypatch, eth0="130.0.0.1")
    assert network.addresses_to_offer() == ["127.0.0.1", "130.0.0.1"]


@pytest.mark.parametrize(
    ("entry", "configured", "expected"),
    [
        ({}, {}, (None, None)),
        ({}, {"interface": "ib0"}, ("ib0", "ib0")),
        ({}, {"interface": "ib0", "scheduler-options": {"interface": "eth1"}}, ("eth1", "ib0")),
        ({"interface": "eth2"}, {"interface": "ib0"}, ("eth2", None)),
    ],
)
def test_the_study_outranks_the_interfaces_in_dasks_configuration(entry, configured, expected):
    with dask.config.set({"jobqueue.pbs": configured}):
        spec = scheduler._with_configured_interfaces(ClusterSpec(kind="pbs", **entry))
    assert (spec.interface, spec.worker_interface) == expected


def test_only_an_address_that_answers_with_the_runs_key_is_taken(monkeypatch, tmp_path):
    monkeypatch.setattr(network, "_SEARCH_SECONDS", 0.0)
    with scheduler.own_scheduler(ClusterSpec(), tmp_path) as own, socket.socket() as shut:
        shut.bind(("127.0.0.1", 0))
        addresses = [f"tls://127.0.0.1:{shut.getsockname()[1]}", own.address]
        key = own.client.security.get_connection_args("worker")["ssl_context"]
        assert network.reach(addresses, key) == (addresses[1], "127.0.0.1")

        other_key = Security.temporary().get_connection_args("worker")["ssl_context"]
        with pytest.raises(RunError, match=r"Connection refused.*another program.*`interface`"):
            network.reach(addresses, other_key)
