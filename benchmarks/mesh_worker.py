"""The peak memory of a new worker on full-band silicon: python benchmarks/mesh_worker.py [THREADS]

Its cache folder is empty, so it fetches the mesh and compiles the kernel.
"""

import sys
import tempfile
import warnings
from pathlib import Path

from distributed import Client, LocalCluster

import ssmc

FIELDS = {"from": "100 V/cm", "to": "300 kV/cm", "points": 8, "scale": "log"}


def main(threads: int) -> None:
    warnings.simplefilter("ignore")
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    for carriers in ("electrons", "holes"):
        with (
            tempfile.TemporaryDirectory() as cache,
            LocalCluster(
                n_workers=1, threads_per_worker=threads, env={"SSMC_CACHE": cache}, **place
            ) as cluster,
            Client(cluster) as client,
        ):
            ssmc.run(
                {"material": "si-full-band", "carriers": carriers, "field": FIELDS}, client=client
            )
            (status,) = client.run(Path("/proc/self/status").read_text).values()
            peak = int(status.split("VmHWM:")[1].split()[0]) * 1024
            (mesh,) = Path(cache).glob("*.mesh")
            print(
                f"{carriers}: a mesh of {mesh.stat().st_size / 1e6:.0f} MB; "
                f"a worker of {threads} threads took {peak / 1e6:.0f} MB"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 8)
