"""Mechanisms that describe the same scattering twice."""

from collections import defaultdict

from ssmc.physics.material import Material
from ssmc.physics.mechanisms.acoustic import ElasticAcoustic, InelasticAcoustic, Piezoelectric
from ssmc.physics.mechanisms.base import Mechanism
from ssmc.physics.mechanisms.impurity import Alloy, IonisedImpurity
from ssmc.physics.mechanisms.optical import Intervalley, NonPolarOptical, PolarOptical
from ssmc.physics.mechanisms.perturbo import PerturboRates

MOST_WEIGHT = 1.005  # allows for weights that were rounded, such as 0.334 three times

_PHONONS = ElasticAcoustic | NonPolarOptical | Intervalley  # of those that full bands have
_BRANCHES = "Keep one; for several branches, give it the root of the sum of their squares."


def _source(mechanism: Mechanism) -> tuple[str, str] | None:
    """What scatters, if one mechanism accounts for all of it; and the cure for having two."""
    if isinstance(mechanism, IonisedImpurity):
        return "all the ionised impurities", "Keep one."
    if isinstance(mechanism, ElasticAcoustic | InelasticAcoustic):
        return "the acoustic deformation potential", _BRANCHES
    if isinstance(mechanism, Piezoelectric):
        return "the piezoelectric coupling", _BRANCHES
    if isinstance(mechanism, Alloy):
        return f"the disorder of an alloy with x = {mechanism.fraction:g}", "Keep one."
    if isinstance(mechanism, NonPolarOptical):
        return f"the optical phonon of {mechanism.phonon_energy * 1e3:g} meV", _BRANCHES
    if isinstance(mechanism, Intervalley):
        phonon = f"the intervalley phonon of {mechanism.phonon_energy * 1e3:g} meV"
        if mechanism.between:
            ends = " and ".join(sorted(mechanism.between))
            return f"{phonon} between {ends}", "Keep one: `between` acts in both directions."
        return f"{phonon} (type {mechanism.type})", _BRANCHES
    return None


def double_counting(material: Material) -> dict[str, str]:
    """Warnings, by the mechanisms that they name."""
    found: dict[str, str] = {}
    for band in material.valleys or [material.carriers]:
        acting = {name: m for name, m in material.acting_mechanisms.items() if m.acts_in(band)}
        where = f"For {band}" if material.bands else f"In the valley {band}"
        sources = defaultdict(list)
        for name, mechanism in acting.items():
            if source := _source(mechanism):
                sources[source].append(name)
        for (what, cure), names in sources.items():
            if len(names) > 1:
                listed = " and ".join(map(repr, names))
                found.setdefault(
                    listed,
                    f"{where}, {listed} each account for {what}, so that scattering "
                    f"is counted more than once. {cure}",
                )
        computed = [name for name, m in acting.items() if isinstance(m, PerturboRates)]
        phonons = [name for name, m in acting.items() if isinstance(m, _PHONONS)]
        if computed and (others := computed[1:] + phonons):
            listed = " and ".join(map(repr, others))
            found[computed[0]] = (
                f"{where}, {computed[0]!r} holds all the phonons of Perturbo's file, so those of "
                f"{listed} are counted more than once. Keep one or the other."
            )

        modes = {name: m.weight for name, m in acting.items() if isinstance(m, PolarOptical)}
        if (total := sum(modes.values())) > MOST_WEIGHT:
            listed = " and ".join(map(repr, modes))
            found.setdefault(
                listed,
                f"{where}, the polar modes ({listed}) take {total:.3g} times the "
                "coupling that the permittivities give. Give each mode a `weight`, so that the "
                "weights sum to 1.",
            )
    return found
