"""What a saving shows, in words that claim no more than its confidence intervals do."""

from dataclasses import dataclass

from hedgeroute.app.studies.statistics import Estimate


@dataclass(frozen=True)
class Saving:
    """Myopic minus a policy, for each day. Positive is better."""

    km: Estimate
    percent: Estimate
    vehicles: Estimate
    unserved: Estimate
    cost_km: Estimate  # with the fixed costs


def verdict(challenger: str, saving: Saving, day_count: int) -> str:
    """The figures, and whether they show that the policy helps."""
    km, cost, served = saving.km, saving.cost_km, saving.unserved
    figures = (
        f"Against myopic, {challenger} saved {km.text()} km a day "
        f"({saving.percent.text()}%), with {_fewer(saving.vehicles.mean)} vehicles and "
        f"{_fewer(served.mean)} unserved customers"
    )
    if km.margin is None or cost.margin is None:
        lost = " Hedging did not help on this day." if cost.mean <= 0 and served.mean <= 0 else ""
        return f"{figures}.{lost} One day is too few for a confidence interval."
    figures += f" (95% confidence intervals, over {day_count} days)."
    if served.mean > (served.margin or 0):
        return f"{figures} Hedging helps on this data: it serves more customers."
    if served.mean < -(served.margin or 0) or (cost.mean <= 0 and served.mean <= 0):
        return f"{figures} Hedging does not help on this data, counting vehicles and customers."
    if km.mean <= km.margin:
        return f"{figures} That is within the noise: these days do not show that hedging helps."
    if cost.mean <= cost.margin:
        return f"{figures} Counting vehicles too, the saving is within the noise."
    return f"{figures} Hedging helps on this data."


def _fewer(saved: float) -> str:
    return f"{abs(saved):.2g} {'fewer' if saved > 0 else 'more'}" if saved else "no more"
