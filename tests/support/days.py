"""Playing day files in this process."""

from contextlib import closing

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.planning.service import PlanningService
from hedgeroute.app.settings import load_settings
from hedgeroute.app.studies.day_files import read_days
from hedgeroute.app.studies.play import Strategy, steps_of
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day
from hedgeroute.solver.simulation.outcome import Outcome, outcome

QUICK = Options(engine="fast", scenarios=3, effort=0.02)


def days_of(document: Json, most: int | None = None) -> list[Day]:
    with closing(PlanningService(load_settings())) as service:
        return read_days(document, service, most)


def played(day: Day, strategy: Strategy, options: Options, on: Workers | None = None) -> Outcome:
    patience = 1 if on else 2  # one core does what the service shares between two
    return outcome(day, list(steps_of(day, strategy, options, on, patience)))
