"""How much search a call gets.

Effort is counted in iterations and worked out from the request alone, so the same request gives the
same plan on any machine. *Nominal seconds* are what that work takes on one core of today.
"""

from dataclasses import dataclass

from hedgeroute.solver.model import EngineName, Options, Problem

_SHARE_OF_LIMIT = 0.6  # nominal seconds for each second of the time limit
_USUAL_INTERVAL = 1800


@dataclass(frozen=True)
class Effort:
    stops: int  # in a typical scenario
    seconds: float  # nominal, the most that the call may use
    scale: float  # applied to every count of iterations
    frequency: float  # 1 at the usual interval, and less at shorter ones
    richness: float  # how much slower breaks, windows and rush hours make an iteration

    @classmethod
    def of(cls, problem: Problem, options: Options, expected_calls: float = 0) -> "Effort":
        rich = problem.slowdown or any(vehicle.breaks for vehicle in problem.vehicles)
        rich = rich or any(len(customer.windows) > 1 for customer in problem.customers)
        # Frequent calls each decide less, and `planned` carries the search from one to the next.
        frequency = min(max(problem.interval / _USUAL_INTERVAL, 0.1), 1.0)
        return cls(
            stops=len(problem.customers) + round(expected_calls),
            seconds=_SHARE_OF_LIMIT * options.time_limit,
            scale=options.effort * frequency,
            frequency=frequency,
            richness=2.0 if rich else 1.0,
        )

    @property
    def iteration(self) -> float:
        """Nominal seconds for one iteration of the compiled search."""
        return self.richness * 1e-6 * (4 + 0.02 * min(self.stops, 300) + 0.008 * self.stops)

    def overhead(self, engine: EngineName) -> float:
        """Nominal seconds to set up one scenario and solve it with no iterations."""
        compiled = 3e-4 + 6e-9 * self.stops**2
        return compiled + (3e-3 + 1.6e-6 * self.stops**2 if engine == "ortools" else 0)

    def iterations(self, a_stop: float, solves: int, share: float) -> int:
        """`a_stop` for each stop, or fewer if that many solves would overrun their share."""
        wanted = self.scale * a_stop * max(self.stops, 10)
        return max(min(int(wanted), self.affordable(solves, share)), 1)

    def affordable(self, solves: int, share: float) -> int:
        """The iterations that each of so many solves can have, from a share of the call."""
        return int(share * self.seconds / (max(solves, 1) * self.iteration))

    def scenarios(self, asked: int, engine: EngineName, a_stop: float, share: float) -> int:
        """As many as asked for, unless each would then get under `a_stop` iterations a stop."""
        each = self.overhead(engine) + a_stop * self.stops * self.iteration
        pairs = int(share * self.seconds / each) // 2  # an even number keeps two workers busy
        return min(asked, 2 * max(pairs, 1))
