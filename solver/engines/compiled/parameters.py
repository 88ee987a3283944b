"""The tuning of the compiled search."""

from typing import NamedTuple


class SearchParameters(NamedTuple):
    """A named tuple, so that Numba compiles the values in. A rate is a share of the iterations."""

    average_removed: int = 10
    """Stops removed in one iteration, on average. The value is Christiaens and Vanden Berghe's."""
    longest_string: int = 10
    """The most stops removed from one route. Theirs too."""
    split_rate: float = 0.5
    """How often a string spares some stops in its middle. Theirs too."""
    split_growth: float = 0.7
    """The chance of sparing one more. Routes here are short, so about three are spared."""
    blink_rate: float = 0.01
    """The chance of passing over the best position, so that greed does not repeat. Theirs too."""
    last_temperature: float = 0.02
    """In average legs. So cold that the search ends as a plain descent."""
    retried_stops: int = 6
    """Absent stops tried again in one iteration. Trying all would slow a day that has hundreds."""
    unserved_seed_rate: float = 0.5
    """How often the ruin is next to an absent stop while a known customer, who matters most, is."""
    absent_seed_rate: float = 0.1
    """The same while only sampled calls are absent. Those often fit nowhere."""
    priority_order_rate: float = 0.5
    """How often the heaviest priority goes back first. Other orders may fit more customers."""
    empty_route_rate: float = 0.01
    """How often a short route is cleared. It can save a whole vehicle, but seldom succeeds."""
    cross_rate: float = 0.1
    """How often two routes swap tails: a cheap move that strings are too short to make."""
    favour_rate: float = 0.03
    """How often one empty vehicle's first stop is free. Greed alone would hardly ever start it."""
    chain_rate: float = 0.1
    """How often absent stops are added in a row. Only a matrix with gaps or detours needs it."""
    depot_removal_rate: float = 0.3
    """How often a string takes a reload with it. Its two trips are then joined, as far as fits."""
    hand_over_rate: float = 0.05
    """How often a whole trip changes vehicle. Strings would have to pay for a reload on the way."""
    idle_depot_legs: float = 2.0
    """In average legs: what dropping visits to the depot may yet save a change that looks lost."""
    most_refusals: int = 6
    """Ways of inserting one order that a route may refuse before it is passed over."""
    most_reloads: int = 100
    """Of one vehicle in one plan, which bounds the memory of a fleet that may reload at will."""
    neighbour_count: int = 40
    """The nearest stops listed for each stop: enough to reach the few routes that a ruin opens."""
    focus_neighbours: int = 16
    """How far from its focus a repair may ruin: a little more than one iteration removes."""
    cross_neighbours: int = 12
    """Tails are joined only between close stops, since a long new leg is never kept."""
    nearby_routes_from: int = 300
    """From this many stops, insertion tries nearby routes first. Below it, a full scan wins."""
    nearby_mixed_routes_from: int = 120
    """The same for mixed routes, each of which takes longer to try."""
    mixed_neighbours: int = 20
    """Those routes are nearby that have one of so many nearest stops."""
    negligible_spreads: float = 6.0
    """With more room than this, a load's risk of not fitting is not worked out."""
    patience: float = 0.1
    """In average legs: what putting a stop off may save, and so what its wait may cost."""
    futures_between_tests: int = 16
    """How often a rehearsal checks whether it is losing. Fewer futures would be mostly noise."""
    give_up_errors: float = 0.7
    """Standard errors behind its rival at which a rehearsal stops. Low, as most changes lose."""
    rehearsal_places: int = 400
    """A rehearsal's calls share this many places, which keeps its table of legs small."""
    iterations_between_clock_checks: int = 1000
    """A few milliseconds of search, so that a deadline is kept and the check costs nothing."""


SEARCH = SearchParameters()
