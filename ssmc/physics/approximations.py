"""Whether the approximations behind the rates hold for the carriers of a study."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssmc.physics.constants import BOLTZMANN, CHARGE, HBAR, VACUUM_PERMITTIVITY
from ssmc.physics.material import Material
from ssmc.physics.maxwellian import Maxwellian
from ssmc.physics.mechanisms.acoustic import ElasticAcoustic, Piezoelectric
from ssmc.physics.mechanisms.impurity import (
    ConwellWeisskopf,
    IonisedImpurity,
    screening_energy,
)
from ssmc.physics.mechanisms.ionisation import ImpactIonisation
from ssmc.physics.mechanisms.optical import PolarOptical
from ssmc.physics.point import Vector

# At this share of N_c, Boltzmann's law misses the occupancy of the band's edge by about a tenth.
DEGENERATE_SHARE = 0.3
MOST_ERROR = 0.05  # of the mobility, from treating acoustic phonons as elastic
LEAST_SHARE = 0.1  # of the momentum relaxation, below which a mechanism's faults do not matter
MOST_THERMAL_IONISATION = 1e-5  # of the same; each event takes tens of kT
TYPICAL_PIEZOELECTRIC = Piezoelectric.model_construct(kind="piezoelectric", coupling=0.05)
ELASTIC_CURE = "Use `kind: acoustic-inelastic`."

Found = Iterator[tuple[str, str]]  # the approximation's name, and the warning


def _acoustic(carriers: Maxwellian) -> Found:
    host, sound = carriers.host, carriers.material.sound_speed
    if sound is None:
        return
    sound_energy = carriers.band.dos_mass * sound**2 / CHARGE
    # Against `acoustic-inelastic`, the mobility is off by about 2mu²/kT: (ħuq/2kT)² at q = 2k.
    error = 2 * sound_energy * carriers.effective_kt / carriers.lattice**2
    for name, mechanism in carriers.mechanisms.items():
        at = f"At {host.temperature:g} K"
        if isinstance(mechanism, ElasticAcoustic):
            if carriers.field and (share := carriers.omitted_cooling(name, sound_energy)) > 0.5:
                at += f" and {carriers.field / 100:g} V/cm"
                why = f"it leaves out about {share:.0%} of the energy loss, so carriers are too hot"
            elif carriers.share(name) * error > MOST_ERROR:
                why = "the phonons' energy is not small beside kT"
            else:
                continue
            yield (
                "elastic",
                f"{at}, the elastic approximation (with equipartition) of {name!r} fails: {why}. "
                + ELASTIC_CURE,
            )
        # Piezoelectric scattering favours small q, which halves the mean of q².
        elif isinstance(mechanism, Piezoelectric) and carriers.share(name) * error / 2 > MOST_ERROR:
            yield (
                "equipartition",
                f"{at}, the elastic approximation (with equipartition) of {name!r} fails: the "
                "phonons' energy is not small beside kT. There is no inelastic piezoelectric "
                "mechanism: use a warmer lattice, or state the rates in a table.",
            )


def _missing_piezoelectric(carriers: Maxwellian) -> Found:
    kinds = {type(mechanism) for mechanism in carriers.mechanisms.values()}
    if PolarOptical not in kinds or Piezoelectric in kinds:
        return
    if carriers.momentum_rate_of(TYPICAL_PIEZOELECTRIC) > carriers.momentum_rate:
        yield (
            "piezoelectric",
            f"At {carriers.host.temperature:g} K, piezoelectric scattering would outweigh all the "
            "mechanisms of this polar material, which has none. Add `{kind: piezoelectric, "
            "coupling: K}`: K is 0.052 in GaAs, and 0 in a crystal with a centre of inversion.",
        )


def _degeneracy(carriers: Maxwellian) -> Found:
    host, material = carriers.host, carriers.material
    states = material.effective_density_of_states(host.temperature)
    if carriers.density <= DEGENERATE_SHARE * states:
        return
    density = f"{carriers.density / 1e6:.3g} cm^-3"
    if not material.is_fermi_dirac:
        key = "Doping" if carriers.density == host.doping else "A carrier density"
        yield (
            "degenerate",
            f"{key} of {density} is degenerate at {host.temperature:g} K, where the effective "
            f"density of states is {states / 1e6:.3g} cm^-3. Boltzmann statistics have no Pauli "
            "exclusion and screen ions by Debye's law, so results above "
            f"{DEGENERATE_SHARE * states / 1e6:.2g} cm^-3 are only a guide. Give `statistics: "
            "fermi-dirac`.",
        )
    if carriers.is_calibrated:
        return
    for name, mechanism in carriers.mechanisms.items():
        if isinstance(mechanism, PolarOptical) and carriers.share(name) >= LEAST_SHARE:
            yield (
                "plasma",
                f"At {density}, the carriers would screen the polar phonons of {name!r}, which "
                "the model leaves unscreened. Take the mobility as a guide.",
            )


def _impurities(carriers: Maxwellian) -> Found:
    host, band, kt = carriers.host, carriers.band, carriers.effective_kt
    at = f"At {host.doping / 1e6:.3g} cm^-3 and {host.temperature:g} K"
    for name, mechanism in carriers.mechanisms.items():
        if not isinstance(mechanism, IonisedImpurity) or carriers.share(name) < LEAST_SHARE:
            continue
        coulomb = mechanism.charge * CHARGE**2 / (4 * np.pi * VACUUM_PERMITTIVITY)
        coulomb /= host.constants["permittivity"]
        binding = band.dos_mass * coulomb**2 / (2 * HBAR**2 * CHARGE)
        if isinstance(mechanism, ConwellWeisskopf):
            between = coulomb * (4 * np.pi * host.doping / 3) ** (1 / 3) / CHARGE
            if between > 3 * kt:
                yield (
                    "cut-off",
                    f"{at}, the Conwell-Weisskopf cut-off of {name!r} fails: the potential "
                    f"between ions, {between * 1e3:.2g} meV, exceeds the carriers' energy. "
                    "Lower the doping, or take the mobility as a guide.",
                )
        elif binding > 3 * kt:  # 3kT is the energy that carries the current here
            yield (
                "Born",
                f"{at}, the Born approximation of {name!r} fails: an ion binds a carrier by "
                f"{binding * 1e3:.2g} meV, more than 3kT. Dopants freeze out too, and `doping` "
                f"counts the ionised ones. Stay above {binding * CHARGE / 3 / BOLTZMANN:.0f} K, "
                "or take the mobility as a guide.",
            )
        elif (screening := screening_energy(host)) > kt and not carriers.is_calibrated:
            law = "Thomas-Fermi" if carriers.material.is_fermi_dirac else "Debye"
            yield (
                "Debye",
                f"{at}, the {law} screening and Born approximation of {name!r} fail: the "
                "screening length is below 1/k of a thermal carrier. Stay below "
                f"{host.screening_density * carriers.kt / screening / 1e6:.2g} cm^-3, or take the "
                "mobility as a guide.",
            )


def _broadening(carriers: Maxwellian) -> Found:
    if HBAR * carriers.momentum_rate / CHARGE > 3 * carriers.effective_kt:  # kℓ < 1
        yield (
            "broadening",
            f"At {carriers.host.temperature:g} K, the mean free path is below 1/k: momentum "
            f"relaxes at {carriers.momentum_rate:.2g} /s. Boltzmann's equation does not hold "
            "there. Check the couplings, or take the results as a guide.",
        )


def _thermal_ionisation(carriers: Maxwellian) -> Found:
    for name, mechanism in carriers.mechanisms.items():
        if isinstance(mechanism, ImpactIonisation) and (
            (share := carriers.share_in_equilibrium(name)) > MOST_THERMAL_IONISATION
        ):
            yield (
                "ionisation",
                f"At {carriers.host.temperature:g} K, {name!r} is {share:.1g} of the scattering "
                "even in equilibrium. Its reverse, Auger recombination, is left out, so carriers "
                "are too cold in weak fields. Check its `threshold`, or use strong fields only.",
            )


def _landau_levels(carriers: Maxwellian, magnetic_fields: Sequence[Vector]) -> Found:
    fields = np.array(magnetic_fields)
    frequencies = [
        CHARGE * np.sqrt(np.linalg.det(t) * (fields @ np.linalg.inv(t) * fields).sum(axis=1))
        for t in carriers.band.inverse_mass_tensors()
    ]
    cyclotron = np.max(frequencies, axis=0)
    limit = max(carriers.kt * CHARGE / HBAR, carriers.momentum_rate)
    if cyclotron.max() > limit:
        tesla = np.linalg.norm(fields[cyclotron.argmax()])
        yield (
            "Landau",
            f"A magnetic field of {tesla:.3g} T is quantising at {carriers.host.temperature:g} K: "
            f"Landau levels lie {HBAR * cyclotron.max() / CHARGE * 1e3:.3g} meV apart, more than "
            "kT and their width. The model's orbits are classical, so stay below "
            f"{tesla * limit / cyclotron.max():.2g} T.",
        )


def strained(
    material: Material,
    temperature: float,
    doping: float,
    field: float,
    magnetic_fields: Sequence[Vector],
    carrier_density: float | None = None,
) -> dict[str, str]:
    """Warnings, by the approximation that fails."""
    carriers = Maxwellian(material, temperature, doping, field, carrier_density)
    degeneracy = dict(_degeneracy(carriers))
    found = [
        *_acoustic(carriers),
        *_missing_piezoelectric(carriers),
        *_thermal_ionisation(carriers),
        *degeneracy.items(),
        *(() if "degenerate" in degeneracy else _impurities(carriers)),
        *_landau_levels(carriers, magnetic_fields),
    ]
    if all(mechanism.thermal for mechanism in carriers.mechanisms.values()):
        found += _broadening(carriers)
    return dict(found)
