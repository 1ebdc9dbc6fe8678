"""Warnings in plain words, each once for all the points that it concerns."""

from collections import defaultdict
from collections.abc import Sequence

from ssmc.batches.pilot import BURN_IN
from ssmc.batches.run import Plan
from ssmc.physics.constants import thermal_energy
from ssmc.physics.point import Point
from ssmc.results.run_results import Values
from ssmc.statistics.ionisation import ALPHA
from ssmc.statistics.stopping import alarm_level

EXAMPLES = 3
MOST_MISFIT = 0.01
MOST_BELOW_THRESHOLD = 0.01
MOST_BEYOND_MODEL = 0.01
MOST_BLOCKING_ERROR = 0.001
MOST_MESH_ERROR = 0.02
MOST_BEYOND_ON_MESH = 3e-4  # of the time; up to here the effect is below the mesh's own error
MOST_HEATING, LEAST_THERMAL_SHARE = 0.05, 0.1  # of the mean energy, and of the events
LEAST_WINDOW = 4  # relaxation times; diffusion is then biased by under 0.5%
LEAST_BURN_IN = 4  # relaxation times; 2% of the start's offset is then left, and decays further


class RunWarnings:
    def __init__(self) -> None:
        self._examples: dict[str, list[str]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)

    def add(self, concern: str, where: str, detail: str = "") -> None:
        self._counts[concern] += 1
        if self._counts[concern] <= EXAMPLES:
            self._examples[concern].append(f"{where} ({detail})" if detail else where)

    def check(self, where: str, values: Values, plan: Plan) -> None:
        """Of a run with a Γ, only what its own diagnostics are not there to show."""
        has_gamma = "gamma_rate" in values
        if not values["steady"]:
            if not has_gamma:  # under a Γ it is a finding, which the verdict gives
                concern = (
                    "reached no steady state, so their averages are not transport coefficients"
                )
                self.add(f"Exact runs {concern}", where, values["reason"])
            return
        if not values["converged"] and not has_gamma:
            self.add("The precision was not reached", where, values["reason"])
        if (score := values["estimator_disagreement"]) > alarm_level(values["trajectories"]):
            concern = "The plain and the noise-free estimators disagree; trust the `_plain` values"
            self.add(concern, where, f"by {score:.0f} standard errors")
        if has_gamma:
            return
        # A sweep from weak fields up has no α at first. If that misses a target, `reason` says so.
        why = "; ".join(part for part in values["undefined"].split("; ") if ALPHA not in part)
        if why and "B lies along" not in why:
            self.add(why[0].upper() + why[1:], where)
        self._check_end("A few carriers", where, values, values["beyond_table_fraction"])
        if (share := values["beyond_model_fraction"]) > MOST_BEYOND_MODEL:
            concern = "Energies lie beyond the range in which the band model is valid"
            self.add(concern, where, f"{share:.0%} of the time")
        if share := values["overflow_fraction"]:
            self.add(
                "The local bound on the rate failed; please report this", where, f"{share:.1g}"
            )
        noise = values["mean_energy_stderr"] / values["mean_energy"]
        if (share := values.get("blocking_error", 0)) > max(noise, MOST_BLOCKING_ERROR):
            concern = (
                "The Pauli blocking of polar or inelastic acoustic phonons is approximate in a "
                "field, by more than the standard errors"
            )
            self.add(concern, where, f"about {share:.1%} of the mean energy or the Hall effect")
        if (share := values.get("mesh_error", 0)) > MOST_MESH_ERROR:
            concern = (
                "The mesh's own error is large; raise `bands.refinement`, or the density of the "
                "k points in the band file"
            )
            self.add(concern, where, f"about {share:.1%}")
        if values["table_misfit"] > MOST_MISFIT:
            concern = "The rates have structure finer than the tables, which keep its area only"
            self.add(concern, where, f"misfit {values['table_misfit']:.0%}")
        if (share := values["below_threshold_fraction"]) > MOST_BELOW_THRESHOLD:
            concern = "A threshold is sharper than the tables, which limits accuracy to about 0.1%"
            self.add(concern, where, f"{share:.0%} of the events came early")
        if not values.get("sampler_passed", True):
            self.add("The exact run failed the sampler check, as 1 in 10,000 does by chance", where)
        if not plan.starts_steady and plan.burn_in < LEAST_BURN_IN * plan.relaxation_time:
            # The test for a trend can miss this, in a run that is short or noisy.
            concern = "`burn_in` is short for the slowest relaxation, which may bias every result"
            self.add(concern, where, f"give {BURN_IN * plan.relaxation_time:.2g} s or more")
        if plan.window < LEAST_WINDOW * plan.relaxation_time:
            concern = "`duration` is short for the slowest relaxation, which may bias diffusion"
            self.add(
                concern, where, f"give {2 * LEAST_WINDOW * plan.relaxation_time:.2g} s or more"
            )

    def _check_end(self, who: str, where: str, values: Values, share: float) -> None:
        if "mesh_error" in values:
            most, end = MOST_BEYOND_ON_MESH, "the bands' window or of the rates"
        else:
            most, end = 0, "the rates, and were given the last ones"
        if share > most:
            self.add(f"{who} passed the end of {end}", where, f"{share:.1g} of the time")

    def check_transient(self, where: str, values: Values, beyond: float) -> None:
        self._check_end("In the transient, carriers", where, values, beyond)

    def check_thermal(self, where: str, values: Values, point: Point, names: Sequence[str]) -> None:
        """Thermal final states take a carrier's excess energy at once, which phonons cannot."""
        mechanisms = point.material.mechanisms
        thermal = [getattr(mechanisms.get(n), "final_state", None) == "thermal" for n in names]
        if not (share := values["mechanism_fraction"][thermal].sum()) > LEAST_THERMAL_SHARE:
            return
        # The second is no excess of degenerate carriers, nor the first if phonons cool them too.
        gained = point.field * values["drift_velocity"] / (share * values["scattering_rate"])
        excess = min(gained, values["mean_energy"] - 1.5 * thermal_energy(point.temperature))
        if excess > MOST_HEATING * values["mean_energy"]:
            concern = (
                "Carriers are hot, and `final_state: thermal` (the relaxation-time approximation) "
                "cools them far sooner than phonons do. Use weaker fields, or phonon mechanisms"
            )
            self.add(concern, where, f"{excess / values['mean_energy']:.0%} of the mean energy")

    def sentences(self) -> list[str]:
        sentences = []
        for concern, examples in self._examples.items():
            more = self._counts[concern] - len(examples)
            places = "; ".join(examples) + (f"; and {more} more" if more else "")
            sentences.append(f"{concern}. At {places}.")
        return sentences
