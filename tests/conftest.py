"""Also puts this folder on the import path, for `kit`, `running` and `reference_sampler`."""

import os

import pytest

# Stand-ins for batch systems must not make a scheduler listen on this machine's real networks.
for kind in ("SLURM", "PBS", "SGE", "LSF"):
    os.environ[f"DASK_JOBQUEUE__{kind}__INTERFACE"] = "lo"
# As in the command. Idle threads spin, on the cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest.register_assert_rewrite("kit")

# These begin first, so that no core is left with a long file at the end.
SLOWEST = [
    "report",
    "test_mesh_engine.py",
    "test_intervals.py",
    "test_faults.py",
    "test_gamma_study.py",
    "test_workflow.py",
    "test_examples.py",
    "test_against_reference.py",
    "test_installs.py",
    "test_bad_nodes.py",
    "test_clusters.py",
    "test_reproduction.py",
]


def pytest_collection_modifyitems(items):
    place = {name: index for index, name in enumerate(SLOWEST)}
    last = len(SLOWEST)
    items.sort(key=lambda item: min(place.get(name, last) for name in item.path.parts[-2:]))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """The report's files share their sweeps, so one process takes them all."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return "report" if nodeid.startswith("tests/report/") else super()._split_scope(nodeid)

    return Scheduling(config, log) if config.getvalue("dist") == "loadfile" else None
