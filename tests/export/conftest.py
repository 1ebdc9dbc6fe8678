import pytest
from export_kit import as_holes, ionising, simulated, store


@pytest.fixture(scope="session")
def folders(tmp_path_factory):
    """Silicon's holes and ionisation are made up, so that their exact values are known."""
    root, silicon = tmp_path_factory.mktemp("sweeps"), simulated("silicon")
    sweeps = {
        "electrons": ionising(silicon, 1e5),
        "holes": ionising(as_holes(silicon), 2e5).isel(field=slice(1, None)),
        "gaas": simulated("gaas"),
    }
    return {name: store(results, root / name) for name, results in sweeps.items()}
