"""What the report opens with and a run closes with, in plain words."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ssmc.report.results import Results, Standing
from ssmc.report.safe_gamma import sweep_gamma
from ssmc.results.notation import percent, scientific

__all__ = ["Answer", "answers", "closing_lines", "counted"]

_WITHOUT_SAFE_GAMMA = {
    "all too small": "even the largest Γ tried is too small",
    "undecided": "the statistics cannot tell yet",
    "no steady state": "there is no steady exact run to compare with",
    "failed": "the run failed",
}


class Answer(NamedTuple):
    topic: str
    headline: str
    detail: str
    tone: str  # good, doubtful or bad
    aside: str = ""  # for the page alone


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def answers(results: Results) -> list[Answer]:
    found = [*_safe_gammas(results), _convergence(results)]
    if not results.study.get("gamma"):
        detail = "The exact policy “local” needs none. Add `gamma: auto` to find a safe fixed one."
        found.append(Answer("Safe Γ", "No Γ to choose", detail, "good"))
    if count := len(results.warnings):
        detail = "Read before using the results: see below."
        found.append(Answer("Warnings", counted(count, "warning"), detail, "doubtful"))
    else:
        found.append(Answer("Warnings", "None", "No check raised a concern.", "good"))
    return found


def closing_lines(store_path: Path) -> list[str]:
    """The same answers, for the terminal."""
    results = Results(store_path)
    lines = [f"{_convergence(results).headline}."]
    for answer in _safe_gammas(results):
        lines += [f"{answer.topic}: {answer.headline}", f"  {answer.detail}"]
    return lines


def _convergence(results: Results) -> Answer:
    counts, size = np.bincount(results.standing, minlength=len(Standing)), results.size
    asked = ", ".join(
        f"{percent(target, 3)} in {name.replace('_', ' ').replace('hall', 'Hall')}"
        for name, target in results.targets.items()
    )
    if counts[Standing.CONVERGED] == size:
        headline = f"All {size:,} points converged" if size > 1 else "The point converged"
        detail = f"A steady state, and the precision asked for: {asked}."
        fixed = "A steady state, at a fixed effort: no precision was asked for."
        return Answer("Convergence", headline, detail if asked else fixed, "good")
    troubles = {
        Standing.IMPRECISE: f"missed the precision ({asked})",
        Standing.UNSTEADY: "reached no steady state; those averages are not transport coefficients",
        Standing.FAILED: "failed, with no results",
    }
    detail = " ".join(f"{counts[k]:,} {words}." for k, words in troubles.items() if counts[k])
    headline = f"{counts[Standing.CONVERGED]:,} of {counted(size, 'point')} converged"
    tone = "bad" if counts[Standing.UNSTEADY :].any() else "doubtful"
    return Answer("Convergence", headline, detail, tone)


def _times(factor: float) -> str:
    return f"{factor:.1f}×" if factor < 10 else f"{factor:,.0f}×"


def _safe_gammas(results: Results) -> list[Answer]:
    return [_safe_gamma(results, policy) for policy in range(len(results.policies))]


def _safe_gamma(results: Results, policy: int) -> Answer:
    name, size, findings = results.policies[policy], results.size, results.gamma_findings(policy)
    covered = int((findings == "safe").sum())
    whole = " for the whole sweep" * (covered == size > 1)
    topic = f"Safe Γ{whole}, policy “{name}”"
    tone = "good" if covered == size else "bad" if "all too small" in findings else "doubtful"
    gaps = [
        f"At {counted(count, 'point')} {words}." if size > 1 else f"{words[0].upper()}{words[1:]}."
        for finding, words in _WITHOUT_SAFE_GAMMA.items()
        if (count := int((findings == finding).sum()))
    ]
    if not (found := sweep_gamma(results, policy)):
        headline = "None of those tried" if tone == "bad" else "Not shown"
        return Answer(topic, headline, " ".join(gaps), tone)
    headline = f"{scientific(found.rate)} s⁻¹"
    if covered < size:
        headline += f", at only {covered:,} of {size:,} points"
    # Under `raise`, Γ grows from there by as much as the run makes it.
    least = "at least " * (name == "raise")
    share = percent(found.self_scattering, 2 + (found.self_scattering > 0.99))
    cost = f"Cost: {least}{_times(found.cost)} the candidates of the exact run{'s' * (size > 1)}"
    cost += f" ({_times(found.worst_cost)} at worst)" * bool(found.worst_cost > 1.5 * found.cost)
    cost += f"; {share} are self-scatterings."
    group = results.attributes("gamma")
    judged = " and ".join(group["deciding"].split()).replace("_", " ")
    aside = "As a starting value, it" if name == "raise" else "It"
    aside += f" keeps {judged} within {percent(group['tolerance'])}."
    need = f"{scientific(results['gamma/safe_gamma'][found.point, policy])} s⁻¹"
    if size > 1:
        aside += f" The need is greatest at {results.describe(found.point)}: {need} is safe"
    else:
        aside += f" Of those tried, {need} is safe"
    if np.isfinite(unsafe := results.unsafe_gamma[found.point, policy]):
        aside += f", and {scientific(unsafe)} s⁻¹ too small."
    else:
        aside += ", and none was shown to be too small."
    return Answer(topic, headline, " ".join([*gaps, cost]), tone, aside)
