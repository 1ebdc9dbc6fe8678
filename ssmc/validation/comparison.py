"""One result beside its reference, the verdict on it, and the table of them all."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

STANDARD_ERRORS = 4.0  # a sound solver fails one check in 16,000
COARSEST = 0.05  # a statistical tolerance wider than this would show nothing

Kind = Literal["exact", "benchmark", "measurement", "calibration"]


@dataclass(frozen=True)
class Comparison:
    """Against a measurement the difference is the model's error; otherwise it is the solver's.

    A calibration is against measurements that the model was fitted to.
    """

    kind: Kind
    case: str
    quantity: str
    units: str
    value: float
    stderr: float
    reference: float
    source: str
    converged: bool
    spread: float = 0.0  # the reference's own relative uncertainty
    stated: float | None = None  # value/reference, as a preset gives it

    @property
    def is_of_solver(self) -> bool:
        return self.kind in ("exact", "benchmark")

    @property
    def deviation(self) -> float:
        return self.value / self.reference - 1

    @property
    def relative_error(self) -> float:
        return self.stderr / abs(self.reference)

    @property
    def tolerance(self) -> float:
        return max(STANDARD_ERRORS * self.relative_error, self.spread)

    @property
    def is_misstated(self) -> bool:
        """The stated ratio has three decimals, and an error like that of this run."""
        allowed = STANDARD_ERRORS * 2**0.5 * self.relative_error + 0.0005
        return self.stated is not None and not abs(1 + self.deviation - self.stated) <= allowed

    @property
    def failed(self) -> bool:
        agrees = abs(self.deviation) <= self.tolerance <= max(COARSEST, self.spread)
        return not (self.converged and agrees) if self.is_of_solver else self.is_misstated

    @property
    def verdict(self) -> str:
        if not self.converged:
            return "not converged"
        if not self.is_of_solver:
            return "not as stated" if self.is_misstated else "model error"
        if self.tolerance > max(COARSEST, self.spread):
            return "too noisy"
        return "fail" if self.failed else "pass"


def write_table(comparisons: Iterable[Comparison], path: Path) -> None:
    records = [
        {
            "kind": c.kind,
            "case": c.case,
            "quantity": c.quantity,
            "units": c.units,
            "value": f"{c.value:.6g}",
            "stderr": f"{c.stderr:.2g}",
            "reference": f"{c.reference:.6g}",
            "deviation (%)": f"{100 * c.deviation:.3f}",
            "tolerance (%)": f"{100 * c.tolerance:.3f}" if c.is_of_solver else "",
            "verdict": c.verdict,
            "source": c.source,
        }
        for c in comparisons
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
