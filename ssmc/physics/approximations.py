"""Whether the approximations behind the rates hold for the carriers of a study.

The estimates are for a Maxwellian in the lowest valleys, and are good to a factor of about two.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ssmc.physics.constants import BOLTZMANN, CHARGE, HBAR, VACUUM_PERMITTIVITY, Array
from ssmc.physics.equilibrium import equilibrium_of, starting_energy
from ssmc.physics.material import Material
from ssmc.physics.mechanisms.acoustic import ElasticAcoustic, Piezoelectric
from ssmc.physics.mechanisms.base import Mechanism
from ssmc.physics.mechanisms.impurity import (
    BrooksHerring,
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


class Carriers:
    """A Maxwellian in the lowest valleys, as hot as the field makes it. Energies are in eV."""

    def __init__(
        self,
        material: Material,
        temperature: float,
        doping: float,
        field: float,
        carrier_density: float | None = None,
    ) -> None:
        self.material, self.field = material, field
        self.density = doping if carrier_density is None else carrier_density
        hosts = material.hosts(temperature, doping, carrier_density)
        self.host = min(hosts, key=lambda host: host.band.offset)
        self.band, self.lattice = self.host.band, starting_energy(temperature)
        self.mechanisms = {
            name: m for name, m in material.mechanisms.items() if m.acts_in(self.host.name)
        }
        hottest = max(self.lattice, 0.5)
        self.energy = np.geomspace(self.lattice / 30, 12 * hottest, 160)
        self._trials = np.geomspace(self.lattice, hottest, 60)  # of the carriers' kT
        self._weights = np.exp(-self.energy / self._trials[:, None])
        self._weights *= self.energy * self.band.density_of_states(self.energy)
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        rates = {name: self._relaxation(m) for name, m in self.mechanisms.items()}
        momentum = sum(pair[0] for pair in rates.values())
        cooling = sum(pair[1] for pair in rates.values())
        heating = CHARGE * field**2 / self.band.dos_mass  # times τ, in eV/s
        balanced = np.flatnonzero(cooling * momentum >= heating)
        self._at = balanced[0] if len(balanced) else -1
        self.kt = float(self._trials[self._at])
        # The current flows at about 3kT, or at the Fermi level if that is higher.
        self.effective_kt, moving = self.kt, self._at
        if material.is_fermi_dirac and self.density:
            level = equilibrium_of((*material.valleys.values(),), temperature, self.density)
            if level.edge_level > 3 * self.kt:
                self.effective_kt = level.edge_level / 3
                moving = np.abs(self._trials - self.effective_kt).argmin()
        self.momentum_rates = {name: float(pair[0][moving]) for name, pair in rates.items()}
        self.momentum_rate = sum(self.momentum_rates.values())
        self._at_rest = {name: float(pair[0][0]) for name, pair in rates.items()}
        self._cooling = {name: pair[1] for name, pair in rates.items()}

    def _relaxation(self, mechanism: Mechanism) -> tuple[Array, Array]:
        """The mean rates of losing momentum (1/s) and energy (eV/s), at each trial."""
        momentum, cooling = np.zeros((2, len(self._trials)))
        energy = self.energy[:, None]
        for channel in mechanism.channels(self.host):
            if channel.thermalises:
                rate = channel.rate(self.energy)
                momentum += (events := self._weights @ rate)
                power = self._weights @ (rate * self.energy)
                cooling += power - events * power[0] / (events[0] or 1)
                continue
            change = self.host.kinetic_change(channel.energy_change, channel.to)
            final = np.maximum(np.abs(energy + change), 1e-18)
            weight, turn, end = channel.law.outcomes(self.band, energy, final)
            events = channel.rate(self.energy)[:, None] * weight
            momentum += self._weights @ (events * 2 * turn).sum(axis=1)
            lost = np.maximum(final - end - channel.energy_change, 0)
            if not lost.any():
                continue
            if lost.shape[1] == 1:  # the same at every angle
                events = events.sum(axis=1, keepdims=True)
            # By detailed balance, absorption gives back exp(−lost · excess) of what is emitted.
            excess = (1 / self.lattice - 1 / self._trials)[:, None, None]
            net = -np.expm1(-lost * excess) * events * lost
            cooling += (self._weights * net.sum(axis=2)).sum(axis=1)
        return momentum, cooling

    def share(self, name: str) -> float:
        """Of the momentum relaxation."""
        return self.momentum_rates[name] / self.momentum_rate if self.momentum_rate else 0.0

    def share_in_equilibrium(self, name: str) -> float:
        return self._at_rest[name] / (sum(self._at_rest.values()) or 1)

    @property
    def is_calibrated(self) -> bool:
        """Whether a fitted factor makes up for what screening and Born's approximation miss."""
        tables = (m.calibration for m in self.mechanisms.values() if isinstance(m, BrooksHerring))
        covered = any(table and self.host.doping <= table.doping[-1] for table in tables)
        return covered and self.density == self.host.doping and self.material.is_fermi_dirac

    def momentum_rate_of(self, mechanism: Mechanism) -> float:
        return float(self._relaxation(mechanism)[0][self._at])

    def omitted_cooling(self, name: str, sound_energy: float) -> float:
        """The share of the energy loss that an elastic mechanism leaves out; `sound_energy` is mu².

        Each of its phonons carries (ħuq)² = 4 mu² ε (1 − cos θ), which spreads the energy.
        """
        at = self._at or 1  # the first trial is the lattice's own, where nothing is lost
        kt, kept = self._trials[at], sum(cooling[at] for cooling in self._cooling.values())
        omitted = 4 * sound_energy * self.momentum_rates[name] * (kt / self.lattice - 1)
        return float(omitted / (omitted + kept)) if omitted else 0.0


def _acoustic(carriers: Carriers) -> Found:
    host, sound = carriers.host, carriers.material.sound_speed
    if sound is None:
        return
    sound_energy = carriers.band.dos_mass * sound**2 / CHARGE
    # Against `acoustic-inelastic`, the mobility is off by about 2mu²/kT: (ħuq/2kT)² at q = 2k.
    error = 2 * sound_energy * carriers.effective_kt / carriers.lattice**2
    at = f"At {host.temperature:g} K"
    for name, mechanism in carriers.mechanisms.items():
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


def _missing_piezoelectric(carriers: Carriers) -> Found:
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


def _degeneracy(carriers: Carriers) -> Found:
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


def _impurities(carriers: Carriers) -> Found:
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


def _broadening(carriers: Carriers) -> Found:
    if HBAR * carriers.momentum_rate / CHARGE > 3 * carriers.effective_kt:  # kℓ < 1
        yield (
            "broadening",
            f"At {carriers.host.temperature:g} K, the mean free path is below 1/k: momentum "
            f"relaxes at {carriers.momentum_rate:.2g} /s. Boltzmann's equation does not hold "
            "there. Check the couplings, or take the results as a guide.",
        )


def _thermal_ionisation(carriers: Carriers) -> Found:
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


def _landau_levels(carriers: Carriers, magnetic_fields: Sequence[Vector]) -> Found:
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
    carriers = Carriers(material, temperature, doping, field, carrier_density)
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
