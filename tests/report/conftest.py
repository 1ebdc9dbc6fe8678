"""Small real sweeps, and what the report makes of them."""

import json

import numpy as np
import pytest
import xarray as xr
from kit import brief_sampler_checks

from ssmc.report.contents import charts
from ssmc.report.figures import draw, draw_figures
from ssmc.report.page import write_report
from ssmc.report.results import Results
from ssmc.results.assemble import assemble
from ssmc.results.store import write_store
from ssmc.study import load_study
from ssmc.sweep.driver import sweep
from ssmc.sweep.pool import ThreadPool

SHORT = {"trajectories": 128, "duration": "20 ps"}
STUDIES = {
    "point": {"material": "si", "field": "10 kV/cm", "precision": "1%"},
    # Unsorted, with zeros. One point fails, 300 kV/cm runs away, and 0.5x starves some others.
    "troubled": {
        "name": "<b>$a^$ & co",
        "material": {
            "extends": "si-simple",
            "name": "<i>$b^$",
            "mechanisms": {"_<u>$c^$": {"kind": "constant", "rate": "1e11 /s"}},
        },
        "field": ["2 kV/cm", 0, "100 V/cm", "300 kV/cm"],
        "doping": [0, "1e16 cm^-3"],
        "gamma": ["8x", "0.5x"],
        "trajectories": 128,
        "duration": "200 ps",
    },
    "gaas": {
        "material": "gaas",
        "field": ["2 kV/cm", "10 kV/cm", "18 kV/cm"],
        "transient": {"duration": "3 ps", "points": 20, "trajectories": 512},
        "flights": 500,
        "precision": "0.01%",
        "budget": 2e6,
    },
    "hall": {
        "material": "si",
        "field": "10 kV/cm",
        "temperature": ["200 K", "300 K"],
        "field_direction": [[1, 0, 0], [1, 1, 0]],
        "magnetic_field": ["-2 T", "0 T", "1 T", "2 T"],
        "set": {"mechanisms.acoustic.deformation_potential": ["6 eV", "9 eV"]},
        **SHORT,
    },
    "search": {
        "material": "si",
        "field": ["10 kV/cm", "30 kV/cm"],
        "gamma": "auto",
        "gamma_tolerance": "5%",
        "precision": "1%",
    },
    "anisotropic": {
        "material": {
            "valleys": {"only": {"masses": [0.8, 0.2, 0.2], "frames": [[[1, 0, 0], [0, 1, 0]]]}},
            "mechanisms": {"elastic": {"kind": "constant", "rate": "1e13 /s"}},
        },
        "field": 0,
        "precision": "1%",
    },
    "runaway": {
        "material": {
            "valleys": {"only": {"mass": 0.3}},
            "mechanisms": {"elastic": {"kind": "constant", "rate": "1e13 /s"}},
        },
        "field": ["50 kV/cm", "100 kV/cm"],
        **SHORT,
    },
}
STUDIES["runaway-search"] = STUDIES["runaway"] | {"gamma": "auto"}
FAILURES = {"troubled": {(2, 1, 0): "ValueError: <s>no</s>"}}


class Swept:
    def __init__(self, tree, folder):
        self.tree, self.folder, self.store = tree, folder, folder / "results.zarr"
        write_store(tree, self.store)
        self.warnings = json.loads(tree.attrs["warnings"])
        self.read()

    def read(self):
        self.results = Results(self.store)
        self.charts = {chart.name: chart for chart in charts(self.results)}

    def figure(self, name):
        return draw(self.results, self.charts[name])

    def report(self):
        page = self.folder / "report.html"
        if not page.exists():
            draw_figures(self.store, self.folder / "figures")
            write_report(self.store, self.folder / "figures", page)
        return page


@brief_sampler_checks()
def simulated(name):
    study, checkpoints = load_study(STUDIES[name]), {}
    assert not sweep(study, checkpoints, lambda: ThreadPool(2))
    return assemble(study, checkpoints.get, FAILURES.get(name, {}))


def tiled(tree, **axes):
    """A larger sweep, made by repeating the points of a small one."""
    groups = {}
    for node in tree.subtree:
        group = node.to_dataset(inherit=False)
        for name, values in axes.items():
            group = group.isel({name: np.arange(len(values)) % group.sizes[name]})
            if name in group.coords:
                group = group.assign_coords({name: (name, values, group[name].attrs)})
        groups[node.path] = group
    return xr.DataTree.from_dict(groups)


@pytest.fixture(scope="session")
def swept(tmp_path_factory):
    made = {}

    def get(name):
        if name not in made:
            if name == "large":
                fields, dopings = np.geomspace(1e3, 1e7, 250), np.geomspace(1e20, 1e24, 40)
                tree = tiled(get("troubled").tree, field=fields, doping=dopings)
            elif name == "failed":
                tree = assemble(load_study(STUDIES["point"]), {}.get, {(0, 0, 0): "no luck"})
            else:
                tree = simulated(name)
            made[name] = Swept(tree, tmp_path_factory.mktemp(name))
        return made[name]

    return get


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """For results that a test has altered."""
    return lambda tree: Swept(tree, tmp_path_factory.mktemp("altered"))
