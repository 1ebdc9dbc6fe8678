"""DEVSIM on a uniform bar, with an exported model: resistor.py MODULE DOPING FIELD...

Prints, as JSON on its last line, what it finds at each field. It is a process of its own because
DEVSIM loads another BLAS.
"""

import json
import runpy
import sys

import devsim
from devsim.python_packages import simple_physics as physics
from devsim.python_packages.model_create import CreateSolution

LENGTH = 1e-4  # cm
BAR = {"device": "bar", "region": "bulk"}
ENDS = "left", "right"


def solve():
    devsim.solve(type="dc", absolute_error=1e10, relative_error=1e-9, maximum_iterations=30)


def build(model, doping):
    devsim.create_1d_mesh(mesh="bar")
    for position, end in zip((0, LENGTH), ENDS, strict=True):
        devsim.add_1d_mesh_line(mesh="bar", pos=position, ps=LENGTH / 10, tag=end)
        devsim.add_1d_contact(mesh="bar", name=end, tag=end, material="metal")
    devsim.add_1d_region(mesh="bar", material="Si", region="bulk", tag1="left", tag2="right")
    devsim.finalize_mesh(mesh="bar")
    devsim.create_device(mesh="bar", device="bar")
    physics.SetSiliconParameters(**BAR, T=300)
    devsim.node_model(**BAR, name="NetDoping", equation=repr(doping))
    physics.CreateSiliconPotentialOnly(**BAR)
    for end in ENDS:
        devsim.set_parameter(device="bar", name=f"{end}_bias", value=0.0)
        physics.CreateSiliconPotentialOnlyContact(**BAR, contact=end)
    devsim.solve(type="dc", absolute_error=1, relative_error=1e-10, maximum_iterations=60)
    for carriers in ("Electrons", "Holes"):
        CreateSolution(**BAR, name=carriers)
        devsim.set_node_values(**BAR, name=carriers, init_from=f"Intrinsic{carriers}")
    physics.CreateSiliconDriftDiffusion(**BAR, **model["create_models"](**BAR))
    for end in ENDS:
        physics.CreateSiliconDriftDiffusionAtContact(**BAR, contact=end)
    solve()


def first_edge(name):
    return devsim.get_edge_model_values(**BAR, name=name)[0]


def models(names):
    """Each one's value, its derivatives, and the same by differences."""
    potential = list(devsim.get_node_model_values(**BAR, name="Potential"))
    found = {}
    for name in names:
        differences = []
        for node in (0, 1):
            sides = []
            for step in (1e-7, -1e-7, 0):
                value = potential[node] + step
                devsim.set_node_value(**BAR, name="Potential", index=node, value=value)
                sides.append(first_edge(name))
            differences.append((sides[0] - sides[1]) / 2e-7)
        derivatives = [first_edge(f"{name}:Potential@n{node}") for node in (0, 1)]
        found[name] = first_edge(name), derivatives, differences
    return found


def main(path, doping, *fields):
    model, found, bias = runpy.run_path(path), [], 0.0
    build(model, float(doping))
    for field in map(float, fields):
        while bias != field * LENGTH:
            bias = min(max(field * LENGTH, bias - 0.5), bias + 0.5)
            devsim.set_parameter(device="bar", name="left_bias", value=bias)
            solve()
        current = sum(
            devsim.get_contact_current(device="bar", contact="left", equation=equation)
            for equation in (physics.ece_name, physics.hce_name)
        )
        velocity = current / (physics.q * abs(float(doping)))
        found.append({"velocity": velocity} | models(model["EDGE_MODELS"]))
    print(f"\n{json.dumps(found)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
