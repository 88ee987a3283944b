"""How far each policy's first decision is from the best one, on instances of five customers."""

import math

import hedgeroute
from benchmarks import harness
from hedgeroute.app.studies.statistics import estimate
from tests.support import exact
from tests.support.tiny import Tiny, brute_force_two_stage, expected_cost

POLICIES = ("myopic", "waiting", "paper", "hedge")


def regrets(tiny: Tiny) -> dict[str, float]:
    """Percent above the two-stage optimum. Infinite if some future can no longer be served."""
    best = exact.two_stage(tiny)
    if not math.isclose(best, brute_force_two_stage(tiny)):
        raise RuntimeError(f"CP-SAT and brute force disagree on {tiny}")
    excess = {}
    for policy in POLICIES if math.isfinite(best) else ():
        plan = hedgeroute.plan(tiny.request() | {"options": {"policy": policy, "engine": "fast"}})
        first = tuple(
            tuple(int(v["customer"]) for v in route["locked"]) for route in plan["routes"]
        )
        excess[policy] = 100 * (expected_cost(tiny, first) / best - 1)
    return excess


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--instances", type=int, default=40)
    args = flags.parse_args()
    count, known, unknown = (2, 2, 1) if args.quick else (args.instances, 3, 2)
    with harness.pool() as on:
        results = harness.run_all(
            on, regrets, [(Tiny.random(n, known, unknown),) for n in range(count)]
        )
    rows, solvable = [], [result for result in results if result]
    for policy in POLICIES:
        finite = [result[policy] for result in solvable if math.isfinite(result[policy])]
        optimal = sum(excess < 1e-9 for excess in finite)
        rows.append((policy, estimate(finite).text(2), optimal, len(solvable) - len(finite)))
    header = ("policy", "% above the optimum", "optimal decisions", "strands a future")
    harness.print_table(
        f"{len(solvable)} instances; CP-SAT agrees with brute force on all", header, rows
    )


if __name__ == "__main__":
    main()
