import os
import shutil
from contextlib import closing, contextmanager

import pytest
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
    """`ssmc run` on the login host. Its workers stop in mid-batch until `finish`."""

    def __init__(self, site, expected, folder):
        self._site, self._expected, self._folder = site, expected, folder
        self.out = folder / "résultats $HOME"

    def running(self, jobs=3, **cluster):
        cluster = {"kind": "slurm", "jobs": jobs, "minimum_jobs": jobs} | cluster
        return self.running_with([], cluster=cluster)

    @contextmanager
    def running_with(self, options, **entries):
        path = write_study(self._folder / "study.yaml", POINTS, **entries)
        command = [*SSMC, "run", path, "--out", self.out, *options]
        with background(self._site.login.command(*command, cwd=self._folder), self.out) as self.run:
            yield self.run

    def log(self, name="simulate"):
        path = Folder(self.out).log(name)
        return path.read_text() if path.exists() else ""

    def finish(self):
        """It must give the bits of a local run, store no batch twice, and leave no job."""
        self.run.release()
        assert self.run.wait() == 0, self.run.output
        assert_same_bits(ssmc.open(self.out), self._expected)
        keys = stored_keys(self.out)
        assert len(set(keys)) == len(keys), "a stored batch was computed again"
        wait_until(lambda: not self._site.jobs("--states=PD,R"), "the queue was empty")
