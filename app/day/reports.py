"""Which moments of a vehicle's legs are known, whatever the order in which they were told."""

from bisect import bisect_right
from enum import IntEnum

from hedgeroute.app.day.state import Vehicle


class Phase(IntEnum):
    """The moments of a leg."""

    DEPART, ARRIVE, FINISH = range(3)


Milestone = tuple[int, Phase]  # a leg's rank, and one of its moments
BEFORE_ALL: Milestone = (-1, Phase.FINISH)


def reported_times(vehicle: Vehicle) -> dict[Milestone, float]:
    """Finished stops come first, since they have names. Each departure and arrival then goes to
    the next drive that lacks one, among those between the stops before and after it.
    """
    legs = vehicle.legs
    finished = [(r, leg.finished_at) for r, leg in enumerate(legs) if leg.finished_at is not None]
    times = {(rank, Phase.FINISH): at for rank, at in finished}
    ranks, finishes = [rank for rank, _ in finished], [at for _, at in finished]
    latest = BEFORE_ALL
    for report in vehicle.drives:
        phase = Phase.DEPART if report.type == "departed" else Phase.ARRIVE
        over = bisect_right(finishes, report.at)
        if phase is Phase.ARRIVE and over and finishes[over - 1] == report.at:
            over -= latest < (ranks[over - 1], Phase.ARRIVE)  # a stop that took no time
        rank, after = max(latest, (ranks[over - 1], Phase.FINISH) if over else BEFORE_ALL)
        rank += phase <= after
        last = ranks[over] if over < len(ranks) else len(legs) - 1
        if rank <= last and (legs[rank].number < report.legs_known or over < len(ranks)):
            times[latest := (rank, phase)] = report.at
    return times
