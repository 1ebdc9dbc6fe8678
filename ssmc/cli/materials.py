"""`ssmc materials`."""

import textwrap
from collections import Counter
from pathlib import Path

import yaml

from ssmc.inputs.errors import InputError, under
from ssmc.inputs.quantities import Quantity
from ssmc.physics.full_band.summary import summary
from ssmc.physics.material import Material
from ssmc.physics.sources import numbers, source_of
from ssmc.study import load_material, preset_names
from ssmc.workflow.display import say

__all__ = ["print_presets", "show"]


def _origins(material: Material) -> str:
    sources = (source_of(path, material.sources or ()) for path, _ in numbers(material))
    counts = Counter(source.origin if source else "without a source" for source in sources)
    return ", ".join(f"{count} {origin}" for origin, count in counts.most_common())


def print_presets() -> None:
    names = preset_names()
    width = max(map(len, names)) + 2
    for name in names:
        material = load_material(name)
        about = material.description
        if material.comparison:
            whom = "For electrons it" if material.bands else "It"
            about += f" {whom} is {material.comparison.summary()}."
        if material.hole_comparison:
            about += f" For holes it is {material.hole_comparison.summary()}."
        about += f" Parameters: {_origins(material)}."
        print(textwrap.fill(name.ljust(width) + about, 88, subsequent_indent=" " * width))


def show(name: str, plot: Path | None, export: Path | None, temperature: str, doping: str) -> None:
    """Plot or export a material's rates. With neither asked for, print it as a material file."""
    material = load_material(name)
    with under("--temperature"):
        sign = Quantity("K", "positive" if material.needs_temperature else "non-negative")
        kelvin = sign.parse(temperature)
    with under("--doping"):
        density = Quantity("m^-3", "non-negative").parse(doping)
    if plot and plot.suffix.lower() != ".png":
        raise InputError(f"'{plot}' is not a PNG file's name", "End it in .png.", key="--plot")

    if material.bands and not export:
        print(*(f"# {line}" for line in summary(material.bands)), sep="\n", flush=True)
    if export:
        from ssmc.physics.export import export_material

        export_material(material, kelvin, density, export)
        say(f"Wrote {export / 'material.yaml'} and {export / 'rates.csv'}")
    if plot:
        if material.bands:
            from ssmc.report.bands import draw_bands as draw
        else:
            from ssmc.report.rates import draw_rates as draw

        plot.parent.mkdir(parents=True, exist_ok=True)
        draw(material, kelvin, density, plot)
        say(f"Wrote {plot}")
    if not plot and not export:
        for one in material.for_each_carrier():
            of = f" for {one.carriers}" * bool(material.bands)
            print(f"# Fingerprint{of}: {one.fingerprint[:12]}")
            if comparison := one.carriers_comparison:
                whose = "It" if one.fingerprint.startswith(comparison.fingerprint) else "Its base"
                print(f"# {whose} is {comparison.summary()}.")
        data = material.model_dump(mode="json", exclude_none=True)
        print(yaml.safe_dump(data, sort_keys=False, default_flow_style=None, width=100), end="")
