"""The tuning of sampling and fitting."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DrawingParameters:
    """How futures are drawn, and how far ahead."""

    oversampling: int = 8
    """Futures drawn for each one kept. Drawing is cheap beside solving."""
    most_futures_drawn: int = 256
    """Many futures cover the range of loads by themselves, and so are oversampled less."""
    most_calls_drawn: int = 200_000
    """On a large day the oversampling shrinks to stay within this, which bounds time and memory."""
    most_days_ahead: int = 7
    """On a horizon of several days, calls further off hardly bear on the next interval."""
    most_calls_ahead: int = 300
    """Days after the first are added only up to this many calls, so that hedge can still price."""
    lead_seconds: int = 6 * 3600
    """Calls count from this long before such a horizon opens: the early ones of its first day."""


@dataclass(frozen=True)
class BusyDayParameters:
    """How days are taken to differ from each other."""

    clear_errors: float = 2.0
    """Standard errors by which daily counts must vary beyond chance. Less would be learnt noise."""
    wildest_day: float = 4.0
    """Standard deviations at which a past day's surprise is cut off. Less narrows too much."""
    least_variance: float = 1e-9
    """A factor that varies less than this is taken to be certain."""
    factor_range: tuple[float, float] = (0.02, 10)
    """What today's calls may make of the rates, so that a wrong count cannot flood a plan."""
    most_extra_calls: int = 500
    """By which a busy future may exceed the expected one. It bounds time and memory."""
    least_contrast: float = 0.03
    """With a month of history, the same weekday counts about double even if it looks no different.
    It may differ in ways that the counts do not show."""


@dataclass(frozen=True)
class Detail:
    """A count that grows by one for so many orders, within bounds."""

    orders_each: int
    fewest: int
    most: int
    extra: int = 0

    def for_orders(self, order_count: int) -> int:
        """The count that this many orders can bear."""
        return min(max(self.extra + order_count // self.orders_each, self.fewest), self.most)


@dataclass(frozen=True)
class FittingParameters:
    """How much detail a fitted forecast keeps. It stays under a tenth of the history's size."""

    orders_per_district: int = 240
    """A district takes a source for each period, so this many orders pay for its bytes."""
    fewest_districts: int = 3
    """Even a short history shows roughly where in town the calls come from."""
    fewest_orders_per_district: int = 10
    """But fewer orders than this give no centre and spread worth keeping."""
    most_districts: int = 80
    """Bounds the forecast of a very long history."""
    regulars: Detail = Detail(110, 8, 400)
    """Addresses that are their own source. The orders pay for each one's bytes. A small carrier's
    few steady customers always keep their exact places, and a very long history stays bounded."""
    regular_share_of_days: float = 0.3
    """An address that calls on this share of days is likely enough to plan for by itself."""
    fewest_regular_days: int = 3
    """In a short history, one or two calls would reach that share by chance."""
    periods: int = 3
    """Parts of the day. Orders called in different ones have different windows."""
    bins_per_period: Detail = Detail(900, 1, 4)
    """Steps in the rate of calls. Each needs some hundreds of calls to be more than noise."""
    bin_step: int = 900
    """Bins begin and end on quarters of an hour, which people can read."""
    day_percentiles: tuple[float, float] = (2, 99.5)
    """The calls that mark the day's ends, so that a stray one does not stretch the bins."""
    kinds_per_regular: Detail = Detail(100, 2, 6, extra=2)
    """Profiles for one address, whose orders are much alike."""
    kinds_per_district: Detail = Detail(9, 2, 8)
    """Profiles for a district's period. The morning's get the fewest: they are seldom sampled."""
    fewest_kinds_of_a_trade: int = 2
    """Pickups, deliveries and shipments share those profiles, but each gets at least this many."""
    usual_closing_share: float = 0.1
    """A closing time that this share of orders have in common is taken for one on the clock."""
    clustering_sample: int = 20_000
    """Orders that place the districts' centres. More would only take longer."""
    clustering_rounds: int = 12
    """Rounds of k-means. It starts from good splits, so few are needed."""


DRAWING, BUSY_DAYS, FITTING = DrawingParameters(), BusyDayParameters(), FittingParameters()
