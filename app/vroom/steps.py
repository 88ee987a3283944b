"""The routes that a request gives in its vehicles' `steps`."""

from collections.abc import Mapping, Sequence

from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.app.vroom.model import ANY_TIME, Break, Step, Task, Window
from hedgeroute.app.vroom.request import VroomGivenStep


class GivenSteps:
    """Reads one vehicle's after another's, so that no task stands twice."""

    def __init__(self, tasks: Mapping[tuple[str, int], Task]) -> None:
        self._tasks, self._taken = tasks, set[Task]()

    def read(
        self, listed: Sequence[VroomGivenStep], breaks: Sequence[Break], owner: FieldPath
    ) -> tuple[Step, ...]:
        """A start or an end that is left out is added."""
        steps, by_id = [], {pause.id: pause for pause in breaks}
        for at, given in enumerate(listed):
            path, kind = owner.at("steps", at), given["type"]
            if kind not in ("start", "end"):
                steps.append(Step(kind, self._work(given, by_id, path), _bounds(given)))
            elif at == (0 if kind == "start" else len(listed) - 1):
                steps.append(Step(kind, None, _bounds(given)))
            else:
                rule = f"which can only be the {'first' if kind == 'start' else 'last'} step"
                raise path.at("type").wrong("invalid_value", kind, rule)
        if steps and steps[0].kind != "start":
            steps.insert(0, Step("start"))
        if steps and steps[-1].kind != "end":
            steps.append(Step("end"))
        return tuple(steps)

    def _work(
        self, given: VroomGivenStep, breaks: Mapping[int, Break], path: FieldPath
    ) -> Task | Break:
        kind, path = given["type"], path.at("id")
        if (name := given.get("id")) is None:
            raise path.missing(f"for a {kind}")
        work = breaks.get(name) if kind == "break" else self._tasks.get((kind, name))
        if work is None:
            raise path.wrong("invalid_value", name, f"which is no {kind}'s id")
        if work in self._taken:
            raise path.wrong("duplicate_id", name, f"but that {kind} is in an earlier step")
        if isinstance(work, Task):
            self._taken.add(work)
        return work


def _bounds(given: VroomGivenStep) -> Window:
    earliest, latest = ANY_TIME
    return (
        max(given.get("service_at", earliest), given.get("service_after", earliest)),
        min(given.get("service_at", latest), given.get("service_before", latest)),
    )
