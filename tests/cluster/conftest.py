"""Stand-ins for a batch system's commands. Their jobs are real workers, on loopback."""

import os
import signal
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import dask.config
import pytest
from running import PATIENCE

from ssmc.cluster import dask_pool, launchers
from ssmc.cluster.start import start_cluster
from ssmc.study.cluster import ClusterSpec

# Job N starts on the first node not excluded, from the Nth of `nodes` on. The node `later` never
# starts one. Each command first runs the test's `before-` script, and sbatch also `after-sbatch`.
SBATCH = """
id=$(( $(wc -l <queue) + 1 )); nodes=($(cat nodes)); node=
for option; do case $option in
    --job-name=*) name=${option#*=};; --exclude=*) excluded=${option#*=};; esac; done
for k in "${!nodes[@]}"; do
    next=${nodes[(id - 1 + k) % ${#nodes[@]}]}
    [[ ,$excluded, = *,$next,* ]] || { node=$next; break; }
done
[ "$node" ] || { echo "Requested node configuration is not available" >&2; exit 1; }
cp "${@: -1}" job-$id.sh; echo "$id|$name|RUNNING|$node" >>queue
if [ $node != later ]; then
    SLURMD_NODENAME=$node setsid bash job-$id.sh &>/dev/null & echo $! >job-$id.pid
fi
[ -e after-sbatch ] && . ./after-sbatch
echo "Submitted batch job $id$cluster"
"""
SCANCEL = """
for word; do for id in $(grep -E "^$word\\||\\|${word#--name=}\\|" queue | cut -d'|' -f1); do
    echo $id >>cancelled
    [ -e job-$id.pid ] && kill -9 -- -$(cat job-$id.pid); rm -f job-$id.pid
done; done; true
"""
# Workers that load this take any function for a job.
PRELOAD = "import ssmc.sweep.pool\nssmc.sweep.pool.attempt = lambda job: job()\n"


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Puts a shell script on the path, in place of a batch system's command."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)

    def define(name, body):
        (tmp_path / "bin" / name).write_text(f"#!/bin/bash\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    return define


@pytest.fixture
def quick(monkeypatch):
    for name in ("_ROUND_SECONDS", "_QUEUE_POLL_SECONDS", "_RETRY_SECONDS"):
        monkeypatch.setattr(launchers, name, 0.05)
    monkeypatch.setattr(dask_pool, "_TEND_SECONDS", 0.05)
    monkeypatch.setattr(launchers, "_CLOSING_SECONDS", PATIENCE)


@pytest.fixture
def slurm(commands, quick, tmp_path):
    for name, body in {"sbatch": SBATCH, "scancel": SCANCEL, "squeue": "cat queue"}.items():
        hook = f'echo "{name} $*" >>calls; [ -e before-{name} ] && . ./before-{name}'
        commands(name, f"{hook}\n{body}")
    for name in ("queue", "calls", "cancelled"):
        (tmp_path / name).touch()
    (tmp_path / "nodes").write_text("later")
    (tmp_path / "preload.py").write_text(PRELOAD)

    def lines(name, beginning=""):
        text = (tmp_path / name).read_text()
        return [line for line in text.splitlines() if line.startswith(beginning)]

    def pool(nodes, prologue="", **entries):
        (tmp_path / "nodes").write_text(nodes)
        own = {"job-script-prologue": prologue, "worker-extra-args": "--preload preload.py"}
        stack.enter_context(dask.config.set({f"jobqueue.slurm.{k}": v for k, v in own.items()}))
        spec = ClusterSpec(kind="slurm", interface="lo", **entries)
        return stack.enter_context(closing(start_cluster(spec, 1, tmp_path, tmp_path / "log")))

    def write(name, text):
        (tmp_path / "new").write_text(text)
        (tmp_path / "new").replace(tmp_path / name)

    with ExitStack() as stack:
        yield SimpleNamespace(pool=pool, lines=lines, write=write)
    for file in tmp_path.glob("job-*.pid"):
        with suppress(ProcessLookupError):
            os.killpg(int(file.read_text()), signal.SIGKILL)
