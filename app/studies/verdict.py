"""What a saving shows, in words that claim no more than its confidence intervals do."""

from dataclasses import dataclass
from typing import NamedTuple

from hedgeroute.app.studies.statistics import Estimate

_ONE_DAY = "One day is too few to tell"
_NOISE = "That is within the noise: these days do not show that hedging helps."
_TOO_FEW = "One day is too few for a confidence interval."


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
    unserved: Estimate


class Verdict(NamedTuple):
    """The headline holds a figure only if that is beyond the noise."""

    headline: str = ""
    text: str = ""


def money_verdict(challenger: str, saving: MoneySaving, day_count: int) -> Verdict:
    """The figures in money, and whether they show that the policy helps."""
    money, percent, on_time = saving.money, saving.percent, saving.on_time
    sign = 1 if money.mean >= 0 else -1
    figures = (
        f"Against {saving.baseline}, {challenger} {'saved' if sign > 0 else 'lost'} "
        f"{money.times(sign).text()} in money a day ({percent.times(sign).text()}%), and changed "
        f"the share on time by {on_time.text(2, '+')} points"
    )
    if money.margin is None:
        return Verdict(_ONE_DAY, f"{figures}. {_TOO_FEW}")
    figures += f" (95% confidence intervals, over {day_count} days)."
    if not money.is_clear:
        return Verdict("No clear difference in money", f"{figures} {_NOISE}")
    word = "cheaper" if sign > 0 else "dearer"
    headline = f"{abs(percent.mean):.1f}% {word} than planning without a forecast"
    if sign < 0:
        return Verdict(headline, f"{figures} It does not help on this data.")
    for loss, words in ((saving.unserved, "more unserved"), (on_time, "fewer orders on time")):
        if loss.is_clear and loss.mean < 0:
            return Verdict(
                f"{headline}, but with {words}", f"{figures} It is cheaper, with {words}."
            )
    return Verdict(headline, f"{figures} It helps on this data.")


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
        return Verdict("No clear saving", f"{figures} {_NOISE}")
    if cost.mean <= 0 or not cost.is_clear:
        words = "Counting vehicles too, the saving is within the noise."
        return Verdict("No clear saving", f"{figures} {words}")
    headline = f"{saving.percent.mean:.1f}% fewer kilometres"
    return Verdict(headline, f"{figures} Hedging helps on this data.")


def wait_in_words(own: float, baseline: float, baseline_name: str) -> str:
    """What a saving costs the customers, from their mean waits in minutes."""
    longer = round(own) - round(baseline)
    change = f"{abs(longer)} {'more' if longer > 0 else 'less'} than" if longer else "the same as"
    return f"Customers waited {own:.0f} minutes on average, {change} under {baseline_name}."


def _fewer(saved: float) -> str:
    return f"{abs(saved):.2g} {'fewer' if saved > 0 else 'more'}" if saved else "no more"
