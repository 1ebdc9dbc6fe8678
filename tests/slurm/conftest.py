import os
import shlex
import shutil
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import yaml
from hosts import Site
from running import SSMC, assert_same_bits, background, stored_keys, wait_until, write_study

import ssmc
from ssmc.output.folder import Folder

POINTS = 16


@pytest.fixture
def site(tmp_path_factory):
    """A new one for each test: it starts within seconds, and no fault outlasts its test."""
    assert os.geteuid() == 0, "making hosts needs root"
    for command in ("ip", "nft", "munged", "sbatch", "slurmctld", "slurmd"):
        assert shutil.which(command), "install the packages that tests/slurm/hosts.py names"
    with closing(Site(tmp_path_factory.mktemp("site"), tmp_path_factory.getbasetemp())) as site:
        site.start()
        yield site


@pytest.fixture(scope="session")
def expected(tmp_path_factory):
    """The sweep, run here. That also compiles the kernel into the cache that the nodes share."""
    return ssmc.run(write_study(tmp_path_factory.mktemp("local") / "study.yaml", POINTS))


@pytest.fixture
def sweep(site, expected, tmp_path):
    return Sweep(site, expected, tmp_path)


class Sweep:
    """`ssmc run` on the login host. Its workers stop in mid-batch until `finish`; see hold.py."""

    def __init__(self, site, expected, folder):
        self._site, self._expected, self._folder = site, expected, folder
        self._hold = folder / "hold"
        self.out = folder / "résultats $HOME"

    def running(self, jobs=3, **cluster):
        cluster = {"kind": "slurm", "jobs": jobs, "minimum_jobs": jobs} | cluster
        return self.running_with([], cluster=cluster)

    @contextmanager
    def running_with(self, options, **entries):
        path = write_study(self._folder / "study.yaml", POINTS, **entries)
        preload, settings = str(Path(__file__).with_name("hold.py")), self._folder / "dask.yaml"
        configuration = {
            "jobqueue": {"slurm": {"worker-extra-args": ["--preload", shlex.quote(preload)]}},
            "distributed": {"worker": {"preload": [preload]}},  # for a worker inside the driver
        }
        settings.write_text(yaml.safe_dump(configuration))
        self._hold.mkdir(exist_ok=True)
        command = [f"DASK_CONFIG={settings}", f"HOLD={self._hold}"]
        command += [*SSMC, "run", path, "--out", self.out, *options]
        with background(self._site.login.command(*command, cwd=self._folder), self.out) as self.run:
            yield self.run

    def log(self, name="simulate"):
        path = Folder(self.out).log(name)
        return path.read_text() if path.exists() else ""

    def wait_for_batches_on(self, *nodes):
        """Until each of them is in the middle of one."""
        for node in nodes:
            self.run.wait_until((self._hold / node).exists, f"{node} began a batch")
            (self._hold / node).unlink()

    def store_a_batch(self):
        before = self.run.progress().batches
        (self._hold / "pass").touch()
        self.run.wait_until(lambda: self.run.progress().batches > before, "a batch was stored")

    def release(self):
        if self._hold.exists():
            self._hold.rename(self._folder / "released")

    def finish(self):
        """It must give the bits of a local run, store no batch twice, and leave no job."""
        self.release()
        assert self.run.wait() == 0, self.run.output
        assert_same_bits(ssmc.open(self.out), self._expected)
        keys = stored_keys(self.out)
        assert len(set(keys)) == len(keys), "a stored batch was computed again"
        wait_until(lambda: not self._site.jobs("--states=PD,R"), "the queue was empty")
