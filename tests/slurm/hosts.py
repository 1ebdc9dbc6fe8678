"""A real Slurm on a login host and three nodes, each in namespaces of its own.

Needs root, and Debian's iproute2, munge, nftables, slurm-client, slurmctld and slurmd.

A bridge in a fifth namespace joins the hosts. None has a route out, or a name service beyond its
/etc/hosts. They share this machine's files, as over NFS, except for /tmp and /run. No namespace has
a name, and each ends with a pipe from this process: even `kill -9` leaves nothing behind.
"""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
from running import ROOT, call, wait_until

NODES = ("node1", "node2", "node3")
# Each host's interface on the bridge, and its address.
NETWORK = {
    "login": ("eth1", "10.77.0.1"),
    "node1": ("ib0", "10.77.0.11"),
    "node2": ("ib0", "10.77.0.12"),
    "node3": ("eth0", "10.77.0.13"),
}
_SLURM_CONF = """\
ClusterName=test
SlurmctldHost=login
SlurmUser=root
StateSaveLocation=/run/slurm/state
SlurmdSpoolDir=/run/slurm/spool
SlurmctldLogFile={logs}/slurmctld.log
SlurmdLogFile={logs}/%n.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
DefMemPerCPU=1000
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node[1-3] CPUs=4 RealMemory=16000
# LLN: each job goes to the least loaded node, so that three jobs use all three.
PartitionName=debug Nodes=ALL Default=YES LLN=YES
PartitionName=first Nodes=node1 MaxTime=2:00:00
"""


class Host:
    def __init__(self, name, settings, shared):
        command = ["unshare", "--net", "--uts", "--mount-proc", "--pid", "--kill-child"]
        command += [Path(__file__).with_name("host.sh"), name, settings, *shared]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._process.stdout.readline() == b"ready\n", f"{name} did not start"
        self.pid = self._process.pid

    def command(self, *words, cwd="/"):
        """`words`, as a command that runs on this host."""
        processes = f"--pid=/proc/{self.pid}/ns/pid_for_children"
        enter = ["nsenter", f"--target={self.pid}", "--net", "--uts", "--mount", processes]
        own = [name for name in os.environ if name.startswith(("DASK_", "SLURM_", "SBATCH_"))]
        unset = [f"--unset={name}" for name in [*own, "TMPDIR"]]
        return [*enter, "env", f"--chdir={cwd}", *unset, *words]

    def run(self, *words, **options):
        result = call(*self.command(*words), **options)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def processes(self, word):
        """The daemons and jobs here that have `word` among their arguments."""
        found = []
        for process in psutil.Process(self.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                found += [process] * (word in process.cmdline())
        return found

    def firewall(self, hook, *rules):
        chain = f"type filter hook {hook} priority 0; {'; '.join(rules)};"
        self.run("nft", f"table inet test {{ chain {hook} {{ {chain} }}; }}")

    def fill_temporary_disk(self):
        assert "No space left" in call(*self.command("cp", "/dev/zero", "/tmp/filler")).stderr

    def switch_off(self):
        """When its first process ends, the kernel kills all the others."""
        self._process.stdin.close()
        self._process.wait()
        self._process.stdout.close()


class Site:
    def __init__(self, folder, shared):
        self.hosts = {}
        self._settings, self._cables = folder, 0
        self._shared = sorted({shared, ROOT, Path(sys.prefix), Path(sys.base_prefix), Path.home()})
        self._ports = {}
        lines = [f"{address} {name}\n" for name, (_, address) in NETWORK.items()]
        (folder / "hosts").write_text("".join(["127.0.0.1 localhost\n", *lines]))
        (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
        (folder / "slurm").mkdir()
        (folder / "slurm" / "slurm.conf").write_text(_SLURM_CONF.format(logs=folder))
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))

    @property
    def login(self):
        return self.hosts["login"]

    def start(self):
        self.hosts["switch"] = Host("switch", self._settings, self._shared)
        self._on_switch("link add bridge up type bridge")
        for name in NETWORK:
            self._boot(name)
        wait_until(self._is_idle, "every node was idle")

    def close(self):
        for host in self.hosts.values():
            host.switch_off()

    def _boot(self, name):
        host = self.hosts[name] = Host(name, self._settings, self._shared)
        interface, address = NETWORK[name]
        # Two interfaces lead nowhere. One looks as if it did; one has the same address everywhere.
        self._cable(host, "eth0" if name == "login" else "mgmt0", address.replace(".77.", ".76."))
        self._cable(host, "docker0", "172.17.0.1")
        self._ports[name] = self._cable(host, interface, address)
        self.plug(name)
        files = ["--log-file=/run/munge/log", "--seed-file=/run/munge/seed"]
        host.run("munged", "--force", f"--key-file={self._settings}/munge.key", *files)
        host.run("slurmctld" if name == "login" else "slurmd")

    def _cable(self, host, interface, address):
        self._cables += 1
        port = f"port{self._cables}"
        self._on_switch(f"link add {port} up type veth peer name {interface} netns {host.pid}")
        host.run("ip", "address", "add", f"{address}/24", "dev", interface)
        host.run("ip", "link", "set", interface, "up")
        return port

    def _on_switch(self, words):
        enter = ["nsenter", f"--target={self.hosts['switch'].pid}", "--net"]
        subprocess.run([*enter, "ip", *words.split()], check=True)

    def plug(self, name):
        self._on_switch(f"link set {self._ports[name]} master bridge")

    def unplug(self, name):
        """Its packets vanish, and neither side is told."""
        self._on_switch(f"link set {self._ports[name]} nomaster")

    def jobs(self, *filters):
        return self.login.run("squeue", "--noheader", "--format=%i", *filters).split()

    def _is_idle(self):
        return self.login.run("sinfo", "--noheader", "--partition=debug", "--format=%t") == "idle\n"
