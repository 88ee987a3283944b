"""How well a fitted forecast predicts days that it has not seen."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hedgeroute.app.orders.fitting import observed
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.solver.forecast.fit import Fitted, Observed
from hedgeroute.solver.forecast.fit_week import fit_week, weekday_of
from hedgeroute.solver.travel import as_array
from hedgeroute.solver.travel.places import scatter

_HELD_OUT = 0.2
_GRID = 3
_DRAWS = 20_000
_HOUR = 3600


@dataclass(frozen=True)
class Holdout:
    """Predicted against actual, for a day. An overlap of 1 means the same distribution."""

    fitted_days: int
    tested_days: int
    predicted_orders: float
    actual_orders: float
    mean_miss: float  # in orders
    predicted_demand: float
    actual_demand: float
    time_overlap: float
    place_overlap: float

    def text(self) -> str:
        """A few lines for the terminal."""
        demand = f"predicted {self.predicted_demand:.0f}, actual {self.actual_demand:.0f}"
        demand = (
            f"  demand a day  {demand}\n" if self.predicted_demand or self.actual_demand else ""
        )
        return (
            f"Fitted on the first {self.fitted_days} days "
            f"and tested on the last {self.tested_days}:\n"
            f"  orders a day  predicted {self.predicted_orders:.1f}, "
            f"actual {self.actual_orders:.1f}; "
            f"a day's count is off by {self.mean_miss:.1f} on average\n"
            f"{demand}"
            f"  call times    {self.time_overlap:.0%} overlap, by hour\n"
            f"  places        {self.place_overlap:.0%} overlap, on a {_GRID} by {_GRID} grid\n"
            f"The forecast itself is fitted on all {self.fitted_days + self.tested_days} days."
        )


def hold_out(orders: PastOrders) -> Holdout | None:
    """Fit on the earlier days and test on the last fifth. None if there is only one day."""
    days = np.unique(orders.day)
    if len(days) < 2:
        return None
    held = max(round(_HELD_OUT * len(days)), 1)
    everything, later = observed(orders), orders.day >= days[-held]
    past, actual = everything.pick(~later), everything.pick(later)
    week = fit_week(past, orders.geographic).sources
    each_day = [_on(day, week) for day in days[-held:].tolist()]
    predicted = np.array(
        [sum(r.amount for source in day for r in source.rates) for day in each_day]
    )
    sources = _averaged(each_day)
    calls = np.array([sum(rate.amount for rate in source.rates) for source in sources])
    demand = [
        np.average(
            past.bulk[[k.row for k in source.kinds]], weights=[k.weight for k in source.kinds]
        )
        for source in sources
    ]
    daily = np.unique(actual.day, return_counts=True)[1]
    return Holdout(
        fitted_days=len(days) - held,
        tested_days=held,
        predicted_orders=calls.sum(),
        actual_orders=daily.mean(),
        mean_miss=np.abs(daily - predicted).mean(),
        predicted_demand=float(calls @ demand),
        actual_demand=actual.bulk.sum() / held,
        time_overlap=_time_overlap(sources, actual),
        place_overlap=_place_overlap(sources, calls, actual, orders.geographic),
    )


def _on(day: int, week: dict[int | None, list[Fitted]]) -> list[Fitted]:
    return week.get(weekday_of(day)) or _averaged(list(week.values()))


def _averaged(days: list[list[Fitted]]) -> list[Fitted]:
    """The sources of a day that is any of these."""
    return [
        replace(
            source, rates=[rate._replace(amount=rate.amount / len(days)) for rate in source.rates]
        )
        for day in days
        for source in day
    ]


def _overlap(one: NDArray[np.float64], other: NDArray[np.float64]) -> float:
    return float(np.minimum(one / max(one.sum(), 1e-12), other / max(other.sum(), 1e-12)).sum())


def _time_overlap(sources: list[Fitted], actual: Observed) -> float:
    hours = np.concatenate([[-np.inf], np.arange(25) * _HOUR, [np.inf]])
    by_then = sum(
        rate.amount * np.clip((hours - rate.begins) / (rate.ends - rate.begins), 0, 1)
        for source in sources
        for rate in source.rates
    )
    seen = np.searchsorted(np.sort(actual.called_at), hours, side="right")
    return _overlap(np.diff(by_then), np.diff(seen).astype(np.float64))


def _place_overlap(
    sources: list[Fitted], calls: NDArray[np.float64], actual: Observed, geographic: bool
) -> float:
    rng = np.random.default_rng(0)
    drawn = rng.choice(len(sources), _DRAWS, p=calls / calls.sum())
    offsets = rng.normal(size=(_DRAWS, 2)) * np.array([s.spread for s in sources])[drawn, None]
    predicted = scatter(as_array(source.place for source in sources)[drawn], offsets, geographic)
    cuts = np.quantile(actual.places[:, :2], np.arange(1, _GRID) / _GRID, axis=0)

    def cells(places: NDArray[np.float64]) -> NDArray[np.float64]:
        column, row = (np.searchsorted(cuts[:, axis], places[:, axis]) for axis in (0, 1))
        return np.bincount(column * _GRID + row, minlength=_GRID**2).astype(np.float64)

    return _overlap(cells(predicted), cells(actual.places))
