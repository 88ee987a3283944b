"""The ways in which a message can say when service may start."""

import math
from collections.abc import Sequence

from hedgeroute.app.schemas.forecast import ForecastDropoff, Profile
from hedgeroute.app.schemas.values import Time
from hedgeroute.app.translate.clock import Clock
from hedgeroute.app.translate.field_path import FieldPath
from hedgeroute.solver.model.orders import Window

_Span = Sequence[Time]


def all_windows(
    window: _Span | None, windows: Sequence[_Span] | None, path: FieldPath, clock: Clock
) -> list[Window]:
    """Those of `window` or `windows`, as given. None if there are neither."""
    if window and windows:
        raise path.at("windows").wrong("conflict", windows, "but window is given too")
    if window:
        return [clock.window(window, path.at("window"))]
    return [clock.window(window, path.at("windows", at)) for at, window in enumerate(windows or ())]


def merged(windows: Sequence[Window]) -> tuple[Window, ...]:
    """Sorted and disjoint, without those that are empty."""
    result: list[Window] = []
    for opens, closes in sorted(windows):
        if result and opens <= result[-1][1]:
            result[-1] = (result[-1][0], max(closes, result[-1][1]))
        elif opens <= closes:
            result.append((opens, closes))
    return tuple(result)


def one_window(
    terms: Profile | ForecastDropoff, path: FieldPath, clock: Clock
) -> tuple[Window | None, bool]:
    """A sampled stop's window, if it has one, and whether that counts from the call."""
    several: Sequence[_Span] | None = terms.get("windows")  # type: ignore[assignment]
    windows = all_windows(terms.get("window"), several, path, clock)
    if not (after := terms.get("window_after_call")):
        span = (
            (min(window[0] for window in windows), max(window[1] for window in windows))
            if windows
            else None
        )
        return span, False
    if windows:
        raise path.at("window_after_call").wrong("conflict", after, "but window is given too")
    if after[1] < after[0]:
        raise path.at("window_after_call").wrong(
            "window_order", after, "which ends before it starts"
        )
    return (math.ceil(after[0]), math.floor(after[1])), True
