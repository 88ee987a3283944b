"""The page's demo: the first of the days behind the README's figure."""

from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.conditions import described, price_of_unserved
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.studies.town import PAID, TOWNS, Town, dealt_day_files
from hedgeroute.app.web.live_studies import LiveStudy
from hedgeroute.solver.model.options import Options

_QUICK = Options(engine="fast", scenarios=20, effort=0.4)

# From `python -m benchmarks.money`. A test holds it to README.md.
MEASURED = (
    "Measured on 20 such days, with the full search: hedge was 2.8 ± 3.1% cheaper than planning "
    "without a forecast, and 99.85 ± 0.14% on time. Customers waited 20 minutes longer."
)
_ABOUT = (
    "These are the first four of those 20 days, one from each of four synthetic towns. They were "
    "planned just now, with less search. Every run gives the same result."
)


def demo_study(service: PlanningService) -> LiveStudy:
    """One day from each town, so that none is picked for its luck."""
    days = [read_days(file, service)[0] for file in dealt_day_files(TOWNS, Town(), PAID)]
    briefing = Briefing(
        "A demo of four days", described(days[0]), per_unserved=price_of_unserved(days[0])
    )
    return LiveStudy(days, ("myopic", "waiting", "hedge"), briefing, _QUICK, f"{MEASURED} {_ABOUT}")
