"""The tuning of hedge's ways of deciding. Temperatures are in average legs.

docs/method.md lists the changes that did no better than these values.
"""

from dataclasses import dataclass

from hedgeroute.solver.runtime.effort import Budget


@dataclass(frozen=True)
class PricingParameters:
    """Comparing candidate locks by their mean cost over the scenarios."""

    least_per_scenario: Budget = Budget(12, 0.4)
    """With less search than this a scenario's plan is noise, so fewer are sampled instead."""
    least_per_mixed_scenario: Budget = Budget(24, 0.4)
    """Mixed routes need more, or a plan's number of vehicles is left to chance."""
    fewest_mixed_scenarios: int = 4
    """A mixed day that cannot afford so many is not priced."""
    least_per_repair: Budget = Budget(0.5, 0.3)
    """A shorter repair misjudges candidates, so fewer scenarios are sampled instead."""
    fewest_scenarios: int = 8
    """A day that cannot afford so many is not priced. With these, pricing still beats refining."""
    most_stops: int = 300
    """Known and expected. Here refining costs as much as pricing, and beyond it drives less."""
    repairs_per_scenario: int = 12
    """About how many candidates the smallest useful comparison prices on each scenario."""

    seed_plan_count: int = 4
    """Scenarios that are searched at length. A few are enough, since all share the known stops."""
    seed_plan_solve: Budget = Budget(100, 0.1)
    """Long enough to find good shapes for the routes, which a short search misses."""
    fresh_solve: Budget = Budget(16, 0.3)
    """Each scenario's own search, in case no borrowed routes suit its calls."""
    borrowing_share: float = 0.15
    """Iterations on each seed plan, as a share of a fresh solve: enough to fit the calls in."""
    polishing_share: float = 0.4
    """Iterations on the best start, likewise. With the borrowing, it doubles the fresh solve."""
    borrowing_temperature: float = 0.4
    """Low, so that borrowed routes keep their shape."""

    typical_scenarios: int = 4
    """How many of the most typical scenarios propose their own locks. Each costs a pricing."""
    threshold_spread: float = 0.2
    """The vote is also taken this far above and below `threshold`, since no one value suits all."""
    vote_solve: Budget = Budget(3, 0.05)
    """Putting a vote's customers on vehicles. It only proposes, so it is short."""
    opening_repair: Budget = Budget(3, 0.2)
    """Pricing the proposals. They differ widely from a scenario's plan, and need a real repair."""
    step_repair: Budget = Budget(1.2, 0.15)
    """Pricing a change to one vehicle's locks, which needs less."""
    moves_per_step: int = 20
    """About how many such changes a pass tries. The step's share is split by it."""
    passes: int = 2
    """Rounds of changes. Each also tries its gains together, which leaves little for a third."""
    last_pass_by: float = 0.55
    """A pass must fit within this share of the call, which leaves time for the final."""
    final_repair: Budget = Budget(3, 0.1)
    """Choosing between the two cheapest. They are close, so the repair is long again."""

    priced_repair_share: float = 0.7
    """Repairs are this much shorter where times are priced, so that both passes still fit. Longer
    ones chose no better."""
    repair_temperature: float = 0.3
    """Low, so that candidates differ by their locks and not by the search's luck."""
    sharing_share: float = 0.25
    """Iterations from the best candidate's plan, as a share of a repair. It is nearly right."""
    second_chance_share: float = 2.0
    """Iterations for a candidate that is far behind, likewise: it may be the repair that failed."""
    far_behind_share: float = 0.1
    """What counts as far, as a share of a missed call's penalty: a vehicle, and not a detour."""
    work_per_repair: float = 1.5
    """What sharing and second chances multiply a repair's time by."""
    iterations_to_load: int = 30
    """Loading a plan into the search takes about as long as this many iterations."""

    first_round_share: float = 1 / 3
    """The share of scenarios that every candidate is priced on: enough to show a clear loser."""
    fewest_to_drop_from: int = 4
    """With fewer candidates, a first round would save nothing."""
    fewest_scenarios_to_drop: int = 12
    """With fewer scenarios, the first round would be too small for a standard error."""
    losing_errors: float = 1.0
    """Standard errors behind the cheapest that drop a candidate. A wrong drop costs little."""
    most_survivors: int = 7
    """Candidates that go on to the other scenarios, which bounds the time that a pass takes."""
    early_reward: float = 0.05
    """Average legs for each locked visit. A scenario knows its calls, so it delays too much."""
    paid_early_reward: float = 0.25
    """The same for a paid vehicle, for which a late start that goes wrong costs another vehicle."""
    home_reward: float = 600
    """Seconds of pay for each vehicle sent home. A scenario knows just when to let it go later, so
    staying looks cheaper than it is."""
    lost_customer_penalties: int = 10
    """Losing a known customer costs this many missed calls, so that no saving makes up for it."""

    extensions: tuple[tuple[int, int], ...] = ((1, 2), (2, 1), (3, 1), (5, 1))
    """Locks grow by so many stops, in so many ways. Scenarios agree less on the longer ones."""
    least_extension_share: float = 0.15
    """The share of scenarios that must go on alike. Rarer ways are not worth a pricing."""
    usual_load_share: float = 0.5
    """A new visit to the depot takes the deliveries that this share of the plans give it."""
    doubtful_support: float = 0.6
    """A locked stop with less support is tried without, since the scenarios are split on it."""


@dataclass(frozen=True)
class RehearsingParameters:
    """Judging routes by playing futures blind, when vehicles are scarce."""

    scarce_share: float = 0.05
    """Vehicles are scarce if more of the calls would be missed. With some to spare, pricing is
    better. Short intervals lower the share, since pricing then gets little effort."""
    most_stops_to_judge: int = 3000
    """With more, asking takes seconds. An unused vehicle then shows that they are not scarce."""
    calls_to_judge_by: int = 1200
    """Sampled calls behind that test: enough to know a share of 5% to about a point."""
    fresh_solve: Budget = Budget(20, 0.3)
    """Each scenario's search. Its plan only proposes routes, so it needs no seed plans."""
    typical_routes: int = 10
    """How many of the most typical scenarios propose their routes before any move is tried."""
    futures_per_scenario: int = 4
    """A future is far cheaper to rehearse than to solve, and missed calls make its cost noisy."""
    most_calls: int = 12_000
    """In all futures together, which bounds a rehearsal's time and memory."""
    share_of_call: float = 0.4
    """For the trials. They run on one worker, after the scenarios have had their share."""
    insertions_per_iteration: int = 10
    """An iteration of the compiled search takes about as long as this many rehearsed calls."""
    moves: int = 2000
    """Changes drawn at full effort. With a quarter as many, a busy fleet took fewer calls."""
    moves_per_trial: int = 4
    """Most moves give routes that were tried before, so more are drawn than can be rehearsed."""
    most_moves_in_vain: int = 200
    """The search ends after so many in a row give nothing new, as happens with few customers."""
    newcomer_rate: float = 0.3
    """How often a move starts from a new customer, whose place is least tested."""
    stops_moved: tuple[int, ...] = (1, 1, 2, 3, 5)
    """A move takes out one of these numbers of stops. Small moves are the likeliest to fit."""
    open_vehicle_shares: tuple[float, ...] = (0.3, 1.0)
    """The share of vehicles open to the moved stop. Closing some lets it reach a dearer one."""
    route_errors: float = 0.5
    """Standard errors by which other routes must be cheaper, or the search would chase noise."""
    waiting_errors: float = 0.7
    """The same for waiting or moving empty. Stricter, since the next call cannot undo those."""
    harmless_misses_an_hour: float = 0.005
    """An empty move is put off while that costs less than this share of a missed call."""
    hold_shares: tuple[float, ...] = (1 / 48, 1 / 12)
    """Waits to try, as shares of the rest of the shift: 10 and 40 minutes of eight hours."""
    waypoints_per_vehicle: int = 4
    """Places of missed calls that a vehicle may move to. Each costs a trial."""
    draws_per_waypoint: int = 4
    """Those are picked from this many times as many, so that near ones are preferred."""


@dataclass(frozen=True)
class RefiningParameters:
    """Improving the last plan, on a day too large to price."""

    least_per_scenario: Budget = Budget(40, 0.9)
    """One scenario's plan is followed, so a few good plans are worth more than many poor ones."""
    solve: Budget = Budget(80, 0.9)
    """Nearly the whole call, since nothing comes after it."""
    temperature: float = 1.5
    """Half that of a free search, so that what earlier calls found is not thrown away."""
    lead: int = 900
    """Seconds of slack for the calls that differ from the scenario's. With none, days need about
    half a vehicle in forty more, and with an hour they are 3% longer."""
    homeward_share: float = 0.5
    """The share of scenarios that must also send a paid driver home, since that is for good."""


@dataclass(frozen=True)
class HasteParameters:
    """The price on waiting, on days with deliveries, reloads or shipments."""

    strength: float = 2.0
    """With 2, the last second of a day is worth twice the mean, and the first nothing."""
    workloads: tuple[float, float] = (0.5, 0.9)
    """Expected work, as a share of the time that the working vehicles have left. There is no haste
    below the first, and full haste from the second."""


@dataclass(frozen=True)
class DispatchingParameters:
    """Voting on which goods leave the depot now."""

    least_share: float = 0.9
    """Of the known orders, and of the calls. With half of them deliveries, pricing drives a tenth
    less."""
    calls_ahead: float = 0.35
    """A scenario ends one interval after it has brought so many calls for each delivery at the
    depot. Later calls would only thin out its search."""
    rounds: int = 3
    """Of voting. One is clearly worse, and more are no better."""
    go_share: float = 0.5
    """The support at which goods go now. Both 0.35 and 0.62 are clearly worse."""
    wait_share: float = 0.15
    """Below this support they wait. Anything from 0.08 to 0.2 does as well."""
    first_temperature: float = 3.0
    """For routes that have no good start."""
    later_temperature: float = 2.0
    """Still high, since each round's calls and locks change which orders can share a trip."""
    least_vote: Budget = Budget(12, 0.17)
    """More scenarios help more than longer searches, down to this length."""
    vote: Budget = Budget(60, 0.17)
    """One round's searches."""

    passes: int = 2
    """Of topping up. What goes changes what the rest would cost later, so that is priced again."""
    fewest_vehicles_to_thin: int = 4
    """A smaller wave keeps all that was voted in. Its few later trips could take any one of those
    goods, but not all, and days cost more."""
    holding: Budget = Budget(30, 0.1)
    """Fitting in all the goods that wait, to see what each then costs."""
    holding_temperature: float = 0.5
    """Low, since few goods change sides."""
    detour_factor: float = 1.4
    """A stop's detour understates what it costs, since the routes were bent to suit it."""
    room_share: float = 0.75
    """Goods also cost the room that they fill, as a share of a trip of their own. Both 0.3 and 1.4
    are clearly worse."""
    waiting_discount: float = 0.25
    """Off the prize of goods that can wait for two boundaries, and so have more trips to join."""
    topping_up: Budget = Budget(500, 0.1)
    """Choosing which goods are worth taking now."""

    completing: Budget = Budget(50, 0.015)
    """Fitting in the goods that wait. Short, since their routes are only tentative."""
    final: Budget = Budget(2000, 0.35)
    """Routing what goes, which is then driven as it stands. It draws on the time kept for a slow
    machine, since the decision before it can stand."""
    restarts: int = 2
    """Of that search and of topping up, to keep two workers busy."""


HASTE, DISPATCHING = HasteParameters(), DispatchingParameters()
PRICING, REHEARSING, REFINING = PricingParameters(), RehearsingParameters(), RefiningParameters()
