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


@dataclass(frozen=True)
class MoneySaving:
    """The cheapest policy without a forecast minus a policy, for each day. Positive is better."""

    baseline: str
    money: Estimate
    percent: Estimate
    on_time: Estimate  # the policy's extra orders on time, in percent of all

    @property
    def is_clear(self) -> bool:
        """The difference is beyond the noise, either way."""
        return self.money.margin is not None and abs(self.money.mean) > self.money.margin


def money_verdict(challenger: str, saving: MoneySaving, day_count: int) -> str:
    """The figures in money, and whether they show that the policy helps."""
    money, on_time = saving.money, saving.on_time
    figures = (
        f"Against {saving.baseline}, {challenger} saved {money.text()} in money a day "
        f"({saving.percent.text()}%), and changed the share on time by "
        f"{on_time.text(2, '+')} points"
    )
    if money.margin is None:
        return f"{figures}. One day is too few for a confidence interval."
    figures += f" (95% confidence intervals, over {day_count} days)."
    if not saving.is_clear:
        return f"{figures} That is within the noise: these days do not show that it helps."
    if money.mean < 0:
        return f"{figures} It does not help on this data."
    if on_time.mean < -(on_time.margin or 0):
        return f"{figures} It is cheaper on this data, but serves fewer orders on time."
    return f"{figures} It helps on this data."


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
