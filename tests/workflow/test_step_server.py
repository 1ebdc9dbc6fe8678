"""The server that `ssmc run` forks its steps from. test_faults.py ends its forks by force."""

import os
import sys

from running import call

IMPORT_ALL = """
import importlib, threading
from ssmc.workflow.step_server import IMPORTS
for names in IMPORTS.values():
    for name in names:
        importlib.import_module(name)
print(threading.active_count())
"""


def test_all_that_it_imports_exists_and_starts_no_thread():
    result = call(sys.executable, "-c", IMPORT_ALL)
    assert result.stdout == "1\n", result.stderr


def test_a_job_whose_server_is_gone_does_its_own_step(tmp_path):
    (tmp_path / ".ssmc").mkdir()
    job = sys.executable, "-m", "ssmc.workflow.job", "report", "--fingerprint=0"
    paths = f"--folder={tmp_path}", f"--log={tmp_path / 'log'}"
    result = call(*job, *paths, env=os.environ | {"SSMC_STEP_SERVER": str(tmp_path)[-80:]})
    assert result.returncode == 1 and "changed after this run began" in result.stderr
