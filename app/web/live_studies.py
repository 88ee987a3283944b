"""Short studies for the web page. They share the service's workers call by call."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from hedgeroute.app.studies.briefing import Briefing
from hedgeroute.app.studies.comparison import Comparison
from hedgeroute.app.studies.findings import Findings
from hedgeroute.app.studies.play import Strategy, steps_of, summed_up
from hedgeroute.app.studies.report import report_html
from hedgeroute.app.studies.trace import Scene, Track, scene
from hedgeroute.solver.model.options import Options
from hedgeroute.solver.runtime.deadline import Deadline
from hedgeroute.solver.runtime.tasks import Workers
from hedgeroute.solver.simulation.day import Day

_SHARE_OF_WORK = {"myopic": 1, "waiting": 1, "hedge": 8, "slotted": 8, "hindsight": 1}


@dataclass(frozen=True)
class Progress:
    """How far a study has come, from 0 to 1, and what it is playing."""

    progress: float
    label: str


@dataclass(frozen=True)
class Replay:
    """One day, and what the vehicles did under the baseline and under hedge."""

    scene: Scene
    tracks: dict[Strategy, list[Track]]
    money: dict[Strategy, float]


@dataclass(frozen=True)
class StudyResult:
    """Everything that the page shows of a study."""

    findings: Findings
    table: list[list[str]]
    replays: list[Replay]
    report: str  # HTML
    beside: str


@dataclass(frozen=True)
class Finished:
    """A study's last event."""

    result: StudyResult


Event = Progress | Finished


@dataclass(frozen=True)
class LiveStudy:
    """Days that are ready to be played."""

    days: Sequence[Day]
    strategies: Sequence[Strategy]
    briefing: Briefing
    options: Options
    beside: str = ""  # a longer study's result. With it, the headline only counts the days won

    def events(self, workers: Workers, deadline: Deadline) -> Iterator[Event]:
        """Progress after each boundary, then the result. Nothing more once the deadline passes."""
        days, played_days, done = self.days, [], 0.0
        total = len(days) * sum(_SHARE_OF_WORK[strategy] for strategy in self.strategies)
        for (index, day), strategy in product(enumerate(days), self.strategies):
            played = []
            for step in steps_of(day, strategy, self.options, workers):
                if deadline.cuts_short():
                    return
                played.append(step)
                elapsed = min(
                    (step.now - day.morning.now) / max(day.closes - day.morning.now, 1), 1
                )
                progress = (done + elapsed * _SHARE_OF_WORK[strategy]) / total
                yield Progress(round(progress, 3), f"{day.name}, {strategy}")
            played_days.append(summed_up(index, day, strategy, played))
            done += _SHARE_OF_WORK[strategy]
        comparison = Comparison(days, self.strategies, played_days, self.briefing)
        pair = (comparison.rivals or ())[::-1]
        replays = [
            Replay(
                scene(day),
                {rival: comparison.played[index, rival].tracks for rival in pair},
                {rival: comparison.series(rival, "money")[index] for rival in pair},
            )
            for index, day in enumerate(days)
        ]
        findings = comparison.findings()
        if self.beside and (saving := findings.money_saving):
            headline = f"Hedge was the cheaper on {saving.days_won} of these {len(days)} days"
            findings = replace(findings, headline=headline)
        yield Finished(
            StudyResult(
                findings, findings.by_measure(), replays, report_html(comparison), self.beside
            )
        )
