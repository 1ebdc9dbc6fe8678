"""A study on a band file whose mesh is as cheap as any."""

import shutil

import numpy as np
import yaml

from ssmc.engines.vectors.cache_folder import cache_folder


def write_band_study(folder, points=2, **changes):
    """A simple cubic band of nearest neighbours, as Wannier90 writes it."""
    steps = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
    rows = [f"{x} {y} {z} 1 1 -0.25 0" for x, y, z in steps]
    (folder / "band_hr.dat").write_text("\n".join(["cubic", "1", "6", "1 " * 6, *rows, ""]))
    cell = "5 0 0\n0 5 0\n0 0 5"
    (folder / "band.win").write_text(f"begin unit_cell_cart\n{cell}\nend unit_cell_cart\n")
    bands = {"kind": "wannier90", "file": "band_hr.dat", "valence_bands": 0}
    material = {
        "bands": bands | {"window": "0.5 eV", "refinement": -1},
        "mechanisms": {"bath": {"kind": "constant", "rate": "1e13 /s", "final_state": "thermal"}},
    }
    study = {"material": material, "field": [f"{n + 1}00 V/cm" for n in range(points)]}
    study |= {"trajectories": 256, "duration": "5 ps", "burn_in": "2 ps"}
    (folder / "study.yaml").write_text(yaml.safe_dump(study | changes))
    return folder / "study.yaml"


def cache_without_meshes(folder):
    """With the compiled code, which takes long to make."""
    folder.mkdir(mode=0o700)
    for path in cache_folder().glob("*.compiled"):
        if not path.name.startswith("simulate-"):  # the kernel for valleys
            shutil.copy(path, folder)
    return folder
