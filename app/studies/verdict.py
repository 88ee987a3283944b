"""What a saving shows, in words that claim no more than its confidence intervals do."""

from dataclasses import dataclass
from typing import NamedTuple

from hedgeroute.app.studies.statistics import Estimate

_MOST_UNSERVED = 0.02  # of the orders. Beyond that, their price drowns any saving
_ONE_DAY = "One day is too few to tell"
_NOISE = "These days do not show that hedging helps: the difference is within the noise."
_TOO_FEW = "One day is too few for a confidence interval."


@dataclass(frozen=True)
class Saving:
    """Myopic minus a policy, for each day. Positive is better."""

    km: Estimate
    percent: Estimate
    vehicles: Estimate
    unserved: Estimate
    cost_km: Estimate  # with starts and unserved orders


@dataclass(frozen=True)
class MoneySaving:
    """The cheapest policy without a forecast minus a policy, for each day. Positive is better."""

    baseline: str
    money: Estimate
    percent: Estimate
    on_time: Estimate  # the policy's extra orders on time, in percent of all
    unserved: Estimate
    days_won: int  # on which the policy was the cheaper


@dataclass(frozen=True)
class SlotPrice:
    """Hedge with slots minus hedge without, for each day. Positive is dearer."""

    width: int  # seconds
    money: Estimate
    percent: Estimate
    unserved: Estimate
    kept_percent: float  # of all orders: served inside their slot, or their window if narrower

    @property
    def text(self) -> str:
        """For a planner."""
        width = f"{self.width / 3600:g} h" if self.width % 1800 == 0 else f"{self.width / 60:g} min"
        noise = "" if self.money.is_clear else ", which is within the noise"
        noise = noise if self.money.margin is not None else ""
        lost = f", and {self.unserved.text(2, '+')} more were unserved" * self.unserved.is_clear
        return (
            f"Telling slots of {width} would add {self.money.text()} in money a day "
            f"({self.percent.text()}%){noise}. With them, {self.kept_percent:.1f}% of the orders "
            f"were served in the time that they were told{lost}."
        )


class Shortfall(NamedTuple):
    """What a policy left unserved, as means a day."""

    policy: str
    unserved: float
    orders: float
    share_of_money: float


class Verdict(NamedTuple):
    """The headline holds a figure only if that is beyond the noise."""

    headline: str = ""
    text: str = ""


def money_verdict(challenger: str, saving: MoneySaving, day_count: int) -> Verdict:
    """Whether the policy helps, and then the figures in money."""
    money, percent, on_time = saving.money, saving.percent, saving.on_time
    sign, has_forecast = 1 if money.mean >= 0 else -1, challenger != "waiting"
    figures = (
        f"Against {saving.baseline}{', the cheapest policy without a forecast' * has_forecast}, "
        f"{challenger} {'saved' if sign > 0 else 'lost'} {money.times(sign).text()} in money a day "
        f"({percent.times(sign).text()}%), and changed the share on time by "
        f"{on_time.text(2, '+')} points"
    )
    if money.margin is None:
        return Verdict(_ONE_DAY, f"{figures}. {_TOO_FEW}")
    figures += f" (95% confidence intervals, over {day_count} days)."
    figures += f" It was the cheaper on {saving.days_won} of them."
    if not money.is_clear:
        return Verdict("No clear difference in money", f"{_NOISE} {figures}")
    rival = "planning without a forecast" if has_forecast else saving.baseline
    headline = f"{abs(percent.mean):.1f}% {'cheaper' if sign > 0 else 'dearer'} than {rival}"
    if sign < 0:
        return Verdict(headline, f"Hedging does not help on these days. {figures}")
    for loss, words in ((saving.unserved, "more unserved"), (on_time, "fewer orders on time")):
        if loss.is_clear and loss.mean < 0:
            return Verdict(f"{headline}, but with {words}", f"The saving has a price. {figures}")
    return Verdict(headline, f"Hedging helps on these days. {figures}")


def distance_verdict(challenger: str, saving: Saving, day_count: int) -> Verdict:
    """The figures in kilometres, and whether they show that the policy helps."""
    km, cost, served = saving.km, saving.cost_km, saving.unserved
    figures = (
        f"Against myopic, {challenger} saved {km.text()} km a day "
        f"({saving.percent.text()}%), with {_fewer(saving.vehicles.mean)} vehicles and "
        f"{_fewer(served.mean)} unserved customers"
    )
    if km.margin is None:
        lost = " Hedging did not help on this day." if cost.mean <= 0 and served.mean <= 0 else ""
        return Verdict(_ONE_DAY, f"{figures}.{lost} {_TOO_FEW}")
    figures += f" (95% confidence intervals, over {day_count} days)."
    if served.is_clear and served.mean > 0:
        words = "Hedging helps on this data: it serves more customers."
        return Verdict("More customers served", f"{figures} {words}")
    if served.is_clear or (cost.mean <= 0 and served.mean <= 0):
        words = "Hedging does not help on this data, counting vehicles and customers."
        return Verdict("No saving", f"{figures} {words}")
    if km.mean <= km.margin:
        return Verdict("No clear saving", f"{_NOISE} {figures}")
    if cost.mean <= 0 or not cost.is_clear:
        words = "Counting vehicles too, the saving is within the noise."
        return Verdict("No clear saving", f"{figures} {words}")
    headline = f"{saving.percent.mean:.1f}% fewer kilometres"
    return Verdict(headline, f"{figures} Hedging helps on this data.")


def with_shortfall(verdict: Verdict, challenger: Shortfall, baseline: Shortfall) -> Verdict:
    """Orders that were not served come before any figure in money."""
    if not challenger.unserved and not baseline.unserved:
        return verdict
    words = (
        f"Of {challenger.orders:.4g} orders a day, {challenger.policy} left "
        f"{challenger.unserved:.3g} unserved and {baseline.policy} {baseline.unserved:.3g}. "
        f"Their price is {challenger.share_of_money:.0%} and "
        f"{baseline.share_of_money:.0%} of the money."
    )
    if challenger.unserved <= _MOST_UNSERVED * challenger.orders:
        return Verdict(verdict.headline, f"{verdict.text} {words}")
    share = (
        "any"
        if challenger.unserved == challenger.orders
        else f"{min(challenger.unserved / challenger.orders, 0.99):.0%}"
    )
    advice = (
        "So these days say little about hedging. Check the vehicles, their capacity, the depot, "
        "the working day and the time between plans, and run them again."
    )
    return Verdict(f"The fleet could not serve {share} of the orders", f"{words} {advice}")


def _fewer(saved: float) -> str:
    return f"{abs(saved):.2g} {'fewer' if saved > 0 else 'more'}" if saved else "no more"
