"""One comparison of a model with a simulation."""

from dataclasses import dataclass

# With about a hundred comparisons, a sound model fails one in under 1% of runs.
ALLOWED_ERRORS = 4.0


@dataclass(frozen=True)
class Finding:
    """`allowance` is room for a stated approximation, beyond Monte Carlo error."""

    check: str
    case: str
    model: float
    simulated: float
    mc_error: float
    allowance: float = 0.0

    @property
    def discrepancy(self) -> float:
        return self.simulated - self.model

    @property
    def passed(self) -> bool:
        return bool(
            abs(self.discrepancy) <= ALLOWED_ERRORS * self.mc_error + self.allowance + 1e-12
        )
