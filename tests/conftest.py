"""Also puts this folder on the import path, for `kit`, `running` and `reference_sampler`."""

import os

import pytest

# Stand-ins for batch systems must not make a scheduler listen on this machine's real networks.
for kind in ("SLURM", "PBS", "SGE", "LSF"):
    os.environ[f"DASK_JOBQUEUE__{kind}__INTERFACE"] = "lo"

pytest.register_assert_rewrite("kit")
