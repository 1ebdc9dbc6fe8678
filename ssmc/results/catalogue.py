"""The units, meaning and own dimensions of every stored variable."""

from typing import NamedTuple

FORMAT_VERSION = 1
# What the table and the figures show of every run, in this order.
COEFFICIENTS = (
    "drift_velocity",
    "mobility",
    "mean_energy",
    "diffusion_longitudinal",
    "diffusion_transverse",
    "scattering_rate",
)


class Entry(NamedTuple):
    units: str
    long_name: str
    dims: tuple[str, ...] = ()


_ENTRIES: dict[str, tuple] = {  # type: ignore[type-arg]
    # Transport
    "drift_velocity": ("m/s", "drift velocity along the force"),
    "mobility": ("m^2/(V s)", "drift mobility"),
    "mobility_tensor": (
        "m^2/(V s)",
        "mobility at zero field, in crystal axes",
        ("component", "field_component"),
    ),
    "mean_energy": ("eV", "mean kinetic energy"),
    "fermi_level": ("eV", "Fermi level in equilibrium, from the band edge into the band"),
    "diffusion_longitudinal": ("m^2/s", "diffusion coefficient along the field"),
    "diffusion_transverse": ("m^2/s", "diffusion coefficient across the field"),
    "scattering_rate": ("1/s", "mean rate of real scattering"),
    "ionisation_coefficient": ("1/m", "ionisations per distance drifted along the force"),
    "valley_occupancy": ("1", "share of the time spent in each valley", ("valley",)),
    "drift_vector": ("m/s", "the carriers' mean velocity in crystal axes", ("component",)),
    "hall_velocity": ("m/s", "drift velocity along E × B, odd in B"),
    "hall_mobility": ("m^2/(V s)", "Hall mobility"),
    "hall_factor": ("1", "Hall factor"),
    "mechanism_events": ("1", "real events of each mechanism", ("mechanism",)),
    "mechanism_fraction": ("1", "each mechanism's share of the real events", ("mechanism",)),
    # Effort
    "real_events": ("1", "real scattering events after the burn-in"),
    "self_scattering_fraction": ("1", "share of the candidates that were fictitious"),
    "cpu_seconds": ("s", "processor time, with the pilot and the burn-in"),
    "cpu_kind": ("1", "the kinds of processor that ran the batches"),
    "steps": ("1", "kernel steps, with the pilot and the burn-in"),
    "trajectories": ("1", "independent trajectories"),
    "replicas": ("1", "weighted ensembles that gave the ionisation coefficient, or 0"),
    "duration": ("s", "length of each trajectory after the burn-in"),
    "burn_in": ("s", "time discarded from the start of each trajectory"),
    "relaxation_time": ("s", "slowest relaxation time that the pilot found"),
    "variance_cost": ("s", "processor time × relative variance of the mobility"),
    # Diagnostics
    "converged": ("1", "a steady state was reached, and the precision if one was asked for"),
    "steady": ("1", "a steady state was reached"),
    "reason": ("1", "why the run did not converge"),
    "undefined": ("1", "why a quantity is NaN"),
    "limiting_quantity": ("1", "the quantity farthest from its precision"),
    "work_needed": ("1", "work that the precision needs, over the work done"),
    "stationarity_score": ("1", "largest trend in the kept time, in standard errors"),
    "estimator_disagreement": ("1", "plain against noise-free estimators, in standard errors"),
    "overflow_fraction": ("1", "share of the candidates at which the total rate exceeded Γ"),
    "beyond_table_fraction": ("1", "share of the time spent past the end of the rates or bands"),
    "beyond_model_fraction": ("1", "share of the time spent above the band model's range"),
    "below_threshold_fraction": ("1", "share of real events up to two cells below their threshold"),
    "blocking_error": ("1", "likely relative error where Pauli blocking is not exact"),
    "mesh_error": ("1", "likely relative error from the mesh of full bands"),
    "peak_energy": ("eV", "highest kinetic energy reached"),
    "peak_rate": ("1/s", "largest total rate that a carrier can have met"),
    "table_misfit": ("1", "relative misfit of the interpolated rates, in the worst octave"),
    # The sampler check
    "sampler_passed": ("1", "flight times and mechanism counts agree with the rates"),
    "flight_time_p_value": ("1", "p-value of ∫R dt being a unit exponential"),
    "mechanism_p_value": ("1", "p-value of the mechanisms' counts"),
    "sampler_flights": ("1", "flights in the sampler check"),
    "sampler_survival": (
        "1",
        "share of the flights whose ∫R dt exceeds the depth",
        ("optical_depth",),
    ),
    "sampler_events": ("1", "events in the sampler check", ("mechanism",)),
    "sampler_expected_events": ("1", "events expected in the sampler check", ("mechanism",)),
    # Γ
    "gamma_rate": ("1/s", "the self-scattering rate Γ"),
    "lost_share": ("1", "share of the scattering rate that Γ cut off"),
    "lost_share_predicted": ("1", "the same for a constant Γ, from the exact run's distribution"),
    "lost_share_curve": ("1", "share that a constant Γ would cut off", ("gamma_multiple",)),
    "relative_bias_low": ("1", "simultaneous 95% interval of the bias, low end", ("quantity",)),
    "relative_bias_high": ("1", "simultaneous 95% interval of the bias, high end", ("quantity",)),
    "gamma_status": ("1", "safe, biased, undecided, no steady state, or not tried"),
    "safe_gamma": ("1/s", "smallest Γ shown to be within the tolerance"),
    "unsafe_gamma": ("1/s", "largest Γ shown to be biased or to lose the steady state"),
    "safe_gamma_by_quantity": ("1/s", "the same for each quantity alone", ("quantity",)),
    "verdict": ("1", "what the point's runs show about Γ"),
    # Distributions and histories
    "energy_distribution": ("1/eV", "probability density of the kinetic energy", ("energy",)),
    "band_distribution": ("1/eV", "the part of it that lies in each band", ("band", "energy")),
    "energy_low": ("eV", "lower edge of the bin"),
    "energy_high": ("eV", "upper edge of the bin"),
    "velocity": ("m/s", "ensemble mean of the velocity along the force"),
    "elapsed": ("s", "time since the start from equilibrium"),
    # Flights
    "flight_trajectory": ("1", "the trajectory that the flight belongs to"),
    "flight_mechanism": ("1", "index of the mechanism that ended the flight"),
    "flight_valley": ("1", "index of the valley during the flight"),
    "flight_time": ("s", "duration of the flight"),
    "flight_energy": ("eV", "kinetic energy just before the event"),
    "self_scatterings": ("1", "self-scatterings merged into the flight"),
    "k_start": ("1/m", "wavevector at the start of the flight", ("component",)),
    "k_before": ("1/m", "wavevector just before the event", ("component",)),
    "k_after": ("1/m", "wavevector just after the event", ("component",)),
    # Coordinates
    "valley": ("1", "valleys of one orientation"),
    "band": ("1", "set of equivalent valleys"),
    "mechanism": ("1", "scattering mechanism"),
    "component": ("1", "crystal axis"),
    "field_component": ("1", "crystal axis along which the force acts"),
    "gamma_policy": ("1", "what is done when the total rate exceeds Γ"),
    "gamma_multiple": ("1", "Γ over the mean real scattering rate"),
    "quantity": ("1", "the quantity whose bias is judged"),
    "optical_depth": ("1", "∫R dt between real events"),
    "energy": ("eV", "kinetic energy at the middle of the bin"),
    "time": ("s", "time since the field was switched on"),
}

_SUFFIXES = {
    "_stderr": "standard error of: {}",
    "_bias": "this run minus the exact one: {}",
    "_plain": "plain estimate of: {}",
}


def entry(name: str) -> Entry:
    for suffix, wording in _SUFFIXES.items():
        if name.endswith(suffix):
            base = entry(name.removesuffix(suffix))
            return base._replace(long_name=wording.format(base.long_name))
    return Entry(*_ENTRIES[name])


def attributes(name: str) -> dict[str, str]:
    return {"units": entry(name).units, "long_name": entry(name).long_name}
