"""The search's placing of breaks, against trying everything second by second on tiny routes."""

import math
import random
from collections import Counter

from hedgeroute.solver.engines import engine_for_known
from tests.support.audit_breaks import is_recurring, windows_of
from tests.support.builders import on_matrix, problem_of, vehicle

CLOSES = 48


def tiny_route(seed):
    dice = random.Random(seed)

    def span(widest):
        opens = dice.randrange(CLOSES - 12)
        return [opens, opens + dice.randint(0, widest)]

    size = dice.randint(1, 4)
    seconds = [[dice.randint(0, 7) * (a != b) for b in range(size + 1)] for a in range(size + 1)]
    windows = sorted(dice.choice([span(14), span(30)]) for _ in range(size))
    stops = [
        (f"c{at}", at + 1, {"service": dice.randint(0, 4)} | dice.choice([{}, {"window": window}]))
        for at, window in enumerate(windows)
    ]
    breaks = [
        {"windows": [span(6), span(12)][: dice.randint(1, 2)], "required": dice.random() < 0.3}
        for _ in range(dice.choice([0, 0, 1, 2]))
    ]
    breaks += [{"after_driving": dice.randint(4, 12)}] * (dice.random() < 0.6)
    breaks += [{"after_work": dice.randint(7, 20)}] * (dice.random() < 0.5)
    breaks = [
        pause | {"id": f"b{at}", "duration": dice.randint(1, 5), "mid_drive": dice.random() < 0.6}
        for at, pause in enumerate(breaks)
    ]
    state = {"status": "out", "location": {"index": 0}, "driven_since_break": dice.randint(0, 3)}
    van = vehicle(shift=[0, CLOSES], breaks=breaks, state=state)
    return on_matrix(seconds, stops, vehicles=[van], max_late=0, max_overtime=0)


def first_homecoming(document):
    """A state is the stop ahead, the seconds driven towards it, and the three counts of breaks."""
    [van], stops = document["vehicles"], document["customers"]
    rows = [0, *(stop["location"]["index"] for stop in stops), 0]
    legs = [document["travel"]["matrix"]["durations"][a][b] for a, b in zip(rows, rows[1:])]  # noqa: B905, RUF007
    timed = [pause for pause in van["breaks"] if not is_recurring(pause)]
    timed.sort(key=lambda p: (max(b for _, b in windows_of(p)), min(a for a, _ in windows_of(p))))
    rules = {key: p for p in van["breaks"] for key in ("after_driving", "after_work") if key in p}
    most = {
        key: rules[key][key] if key in rules else math.inf
        for key in ("after_driving", "after_work")
    }
    states = [set() for _ in range(CLOSES + 10)]
    states[0].add((0, 0, 0, van["state"]["driven_since_break"], 0))
    for now in range(CLOSES + 1):
        while states[now]:
            ahead, gone, taken, driven, worked = states[now].pop()
            if driven > most["after_driving"] or worked > most["after_work"]:
                continue
            is_there, is_last, left = gone == legs[ahead], ahead == len(stops), timed[taken:]
            if left and now > max(closes for _, closes in windows_of(left[0])):
                continue
            worked = -math.inf if is_there and is_last else worked
            if is_there and is_last and not any(pause["required"] for pause in left):
                return now
            if not is_there:
                states[now + 1].add((ahead, gone + 1, taken, driven + 1, worked + 1))
            if is_there or not gone:
                states[now + 1].add((ahead, gone, taken, driven, worked + 1))
            if is_there and not is_last:
                stop, (opens, closes) = stops[ahead], stops[ahead].get("window", [0, CLOSES])
                if opens <= now <= closes:
                    finished = (ahead + 1, 0, taken, driven, worked + stop["service"])
                    states[now + stop["service"]].add(finished)
            may_start = [p for p in left[:1] if any(a <= now <= b for a, b in windows_of(p))]
            for pause in (*may_start, *rules.values()):
                if is_there or not gone or pause["mid_drive"]:
                    counts = _after(pause, rules, driven, worked + pause["duration"])
                    rested = (ahead, gone, taken + (not is_recurring(pause)), *counts)
                    states[now + pause["duration"]].add(rested)
    return None


def _after(pause, rules, *counts):
    return [
        0
        if not is_recurring(pause) or pause["duration"] >= rules.get(key, pause)["duration"]
        else n
        for key, n in zip(("after_driving", "after_work"), counts, strict=True)
    ]


def found_homecoming(document):
    route = tuple(range(len(document["customers"])))
    timetables = engine_for_known(problem_of(document)).timetables((route,))
    return timetables and timetables[0].legs[-1].start


def test_it_is_never_too_early_and_nearly_always_the_first_home():
    tally = Counter()
    for seed in range(600):
        document = tiny_route(seed)
        best, found = (find(document) or math.inf for find in (first_homecoming, found_homecoming))
        breaks = document["vehicles"][0]["breaks"]
        kinds = {(is_recurring(pause), pause["mid_drive"]) for pause in breaks}
        may_be_worse = len(kinds) > 1 or any("after_work" in pause for pause in breaks)
        assert found == best or (may_be_worse and found > best), seed
        tally["impossible" if best == math.inf else "best" if found == best else "worse"] += 1
    assert tally["impossible"] > 50 and tally["worse"] < tally["best"] / 50, tally
