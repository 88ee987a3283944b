"""The values that decide how hedge works. docs/method.md says why each is what it is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The benchmarks vary these. All other values are constants beside their code."""

    most_stops_to_price: int = 300
    """Known and expected. Here refining costs as much as pricing, and beyond it drives less."""
    scarce_share: float = 0.05
    """Vehicles are scarce if more of the calls would be missed. With some to spare, pricing is
    better. Short intervals lower the share, since pricing then gets little effort."""
    wave_share: float = 0.9
    """Of the known orders and of the calls, which must be goods at a depot for dispatching. With
    half of them deliveries, pricing drives a tenth less."""

    typical_scenarios: int = 11
    """So many propose their own locks. Each costs a pricing."""
    delay_price: float = 2.0
    """With 2, the last second of a day is worth twice the mean, and the first nothing."""

    route_moves: int = 2000
    """Changes that a scarce fleet's routes are tried with. A quarter as many took fewer calls."""
    hold_shares: tuple[float, ...] = (1 / 48, 1 / 12)
    """Waits to try, as shares of the rest of the shift: 10 and 40 minutes of eight hours."""
    waypoints_per_vehicle: int = 4
    """Places of missed calls that a vehicle may move to. Each costs a trial."""

    voting_rounds: int = 3
    """On which goods go. One is clearly worse, and more are no better."""
    go_share: float = 0.5
    """The support at which goods go now. Both 0.35 and 0.62 are clearly worse."""
    wait_share: float = 0.15
    """Below this support they wait. Anything from 0.08 to 0.2 does as well."""
    topping_up_passes: int = 2
    """What goes changes what the rest would cost later, so that is priced again."""
    room_share: float = 0.75
    """Goods also cost the room that they fill, as a share of a trip of their own. Both 0.3 and 1.4
    are clearly worse."""


TUNING = Tuning()
