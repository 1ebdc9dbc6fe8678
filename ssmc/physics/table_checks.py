"""Mistakes in a user's rates that would still give a plausible result."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ssmc.physics.constants import Array, thermal_energy
from ssmc.physics.laws import Recoil
from ssmc.physics.mechanisms.base import Channel, Host, Mechanism
from ssmc.physics.mechanisms.given import CrossSection, GivenRate, Tabulated

BALANCE_TOLERANCE = 0.02  # above the error of interpolating a sound table
LATE_START = 0.25  # eV: a table that starts this high may hold absolute energies


def table_warnings(mechanisms: Mapping[str, Mechanism], hosts: Sequence[Host]) -> list[str]:
    found = [
        warning
        for name, mechanism in mechanisms.items()
        if isinstance(mechanism, Tabulated)
        for host in hosts
        if mechanism.acts_in(host.name)
        for warning in _range_warnings(name, mechanism, host)
    ]
    if hosts[0].temperature:
        found += _balance_warnings(mechanisms, hosts)
    return list(dict.fromkeys(found))


def _range_warnings(name: str, table: Tabulated, host: Host) -> list[str]:
    found = []
    start = table.energies[0]
    threshold = -host.kinetic_change(table.energy_change, table.to)
    is_extended = table.rates[0] and start > 0.05 * thermal_energy(host.temperature)
    # A first rate of zero marks a threshold, which may lie somewhat above the energy that is lost.
    if is_extended or start > 2 * max(threshold, 0) + LATE_START:
        found.append(
            f"The table of {name!r} starts at {start:.3g} eV, and its first rate is used below "
            "that. If its energies do not count from the valley's bottom, name the band edge"
            + (
                f", such as `band_edge: {start:.10g} eV`"
                if start > LATE_START
                else " with `band_edge`"
            )
            + ". If they do, add rows down to 0 eV."
        )
    if np.array(table.rates)[np.array(table.energies) < 0.98 * threshold].any():
        found.append(
            f"The table of {name!r} has rates below its threshold of {threshold:.4g} eV, where no "
            "final state exists. They are taken as zero; check the sign of `energy_change`."
        )
    return found


def _balance_warnings(mechanisms: Mapping[str, Mechanism], hosts: Sequence[Host]) -> list[str]:
    """In equilibrium each transition is as frequent as its reverse, at every energy."""
    kt = thermal_energy(hosts[0].temperature)
    above = kt * np.linspace(0.05, 8, 160)
    # (lower band, upper band, quantum) -> flux up and flux down, over the energy above threshold
    fluxes: dict[tuple[str, str, float], Array] = defaultdict(lambda: np.zeros((2, len(above))))
    names = defaultdict(list)
    for host in hosts:
        for name, mechanism in mechanisms.items():
            if not isinstance(mechanism, GivenRate) or not mechanism.acts_in(host.name):
                continue
            if isinstance(mechanism, CrossSection) or isinstance(mechanism.angular_law, Recoil):
                continue  # a cold gas
            (channel,) = mechanism.channels(host)
            to = channel.to or host.name
            if not channel.energy_change and to == host.name:
                continue
            down = (channel.energy_change, to) < (0, host.name)
            ends = (to, host.name) if down else (host.name, to)
            key = (*ends, float(f"{abs(channel.energy_change):.3g}"))
            fluxes[key][int(down)] += _flux(host, channel, above, kt, down)
            names[key].append(name)
    found = []
    for key, (up, down_flux) in fluxes.items():
        total = (up + down_flux).sum()
        if total and 2 * np.abs(up - down_flux).sum() > BALANCE_TOLERANCE * total:
            found.append(
                f"Absorption and emission of {key[2] * 1e3:.4g} meV ({', '.join(names[key])}) "
                f"break detailed balance at {hosts[0].temperature:g} K: absorption is "
                f"{up.sum() / total:.1%} of their events in equilibrium, where it must be half at "
                "every energy. Carriers will not relax to the lattice's temperature."
            )
    return found


def _flux(host: Host, channel: Channel, above: Array, kt: float, down: bool) -> Array:
    """Events in equilibrium, up to a factor that a transition and its reverse share."""
    energy = above + max(-host.kinetic_change(channel.energy_change, channel.to), 0)
    boltzmann = np.exp(-(above + down * abs(channel.energy_change)) / kt)
    states = host.band.degeneracy * host.band.density_of_states(energy)
    return np.asarray(states * boltzmann * channel.rate(energy))
