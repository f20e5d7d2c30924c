"""The knobs of the paper's method. `sca` is their public home."""

from dataclasses import dataclass

from .. import _checks


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The knobs of Algorithm 2. The defaults are the paper's, in metres and Mbit/s.

    Each can be passed to `place`, as in ``place(scene, method="lr", radius=20)``.

    Attributes:
        multiplier: λ at the start.
        radius: ρ at the start of each inner loop.
        shrink: κ, the factor by which ρ shrinks at each step.
        inner_tolerance: An inner loop stops when (27) gains less than this.
        outer_tolerance: The outer loop stops when the size of its gap is less than this.
        inner_iterations: The most steps in one inner loop.
        outer_iterations: The most inner loops before the restart.
        start_altitude: Where the UAV starts, over the centre of the area.
        big_m_factor: C, as a multiple of the deepest any allowed point lies behind any face.
        prune: Drop redundant shadows first (Section V-C).
        solver: "clarabel", or "cvxpy" to build each problem (27) in full with CVXPY.
        full_power: Not in the paper. Let both hops use their whole budget while the UAV moves.
        least_rounds: Not in the paper. The outer loop runs at least this many times.
    """

    multiplier: float = 1
    radius: float = 50
    shrink: float = 0.9
    inner_tolerance: float = 0.01
    outer_tolerance: float = 0.01
    inner_iterations: int = 30
    outer_iterations: int = 10
    start_altitude: float = 500
    big_m_factor: float = 5
    prune: bool = True
    solver: str = "clarabel"
    full_power: bool = False
    least_rounds: int = 1

    def __post_init__(self) -> None:
        for name in ("multiplier", "inner_tolerance", "start_altitude"):
            vars(self)[name] = _checks.number(name, getattr(self, name), at_least=0)
        for name in ("radius", "outer_tolerance", "big_m_factor"):
            vars(self)[name] = _checks.number(name, getattr(self, name), above=0)
        for name in ("inner_iterations", "outer_iterations", "least_rounds"):
            _checks.count(name, getattr(self, name))
        if self.least_rounds > self.outer_iterations:
            raise ValueError(
                f"least_rounds is {self.least_rounds}, more than outer_iterations allows: "
                f"give {self.outer_iterations} or fewer, or raise that too."
            )
        vars(self)["shrink"] = _checks.number("shrink", self.shrink, above=0, at_most=1)
        _checks.choice("solver", self.solver, ("clarabel", "cvxpy"))
