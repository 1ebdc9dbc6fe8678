"""A sweep on full bands, where no node sees the band file or another's cache."""

import pytest
from band_file import cache_without_meshes, write_band_study
from hosts import NODES
from running import SSMC, assert_same_bits, background

import ssmc
from ssmc.output.folder import Folder

pytestmark = pytest.mark.slurm


def test_each_node_fetches_the_mesh_once(site, tmp_path):
    expected = ssmc.run(write_band_study(tmp_path, 16))
    cluster = {"kind": "slurm", "jobs": 3, "minimum_jobs": 3, "cores": 2}
    write_band_study(tmp_path, 16, cluster=cluster)
    compiled, out = cache_without_meshes(tmp_path / "compiled"), tmp_path / "out"
    # Each host has a /run of its own.
    site.login.run("cp", *tmp_path.glob("band*"), tmp_path / "study.yaml", "/run")
    for name in ("login", *NODES):
        site.hosts[name].run("cp", "-a", compiled, "/run/cache")
    for name in NODES:  # only Slurm may connect to them
        site.hosts[name].firewall("input", "iif != lo ct state new tcp dport != 6818 drop")

    command = ["SSMC_CACHE=/run/cache", *SSMC, "run", "/run/study.yaml", "--out", out]
    with background(site.login.command(*command, cwd=tmp_path), out) as run:
        run.wait_until(lambda: "Building the mesh" in run.output, "it said what took the time")
        run.wait_for_batches_on(*NODES)
        asked = site.login.run("squeue", "--noheader", "--format=%m").split()
        run.release()
        assert run.wait() == 0, run.output
    assert_same_bits(ssmc.open(out), expected)
    (mesh,) = out.glob("checkpoints/meshes/*")
    assert asked == ["3G"] * 3  # for two cores and the mesh, rounded up
    log = Folder(out).log("simulate").read_text()
    assert log.index("Building the mesh") < log.index("Submitted job")
    fetched = [name for name in NODES if mesh.name in site.hosts[name].run("ls", "/run/cache")]
    assert fetched and all(log.count(f"on {name} fetched") == (name in fetched) for name in NODES)
