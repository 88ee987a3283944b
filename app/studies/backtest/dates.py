"""Which of a table's days a backtest replays."""

import re
from datetime import date

import numpy as np

from hedgeroute.app.errors import bad_setting, refusal
from hedgeroute.app.mentions import Phrase, Setting
from hedgeroute.app.orders import whole_days
from hedgeroute.app.orders.past_orders import PastOrders
from hedgeroute.app.settings import Settings
from hedgeroute.app.studies.backtest.assumptions import Assumptions

_WARM_UP_DAYS = 5

Dates = list[tuple[int, int]]  # spans of days, as `date.toordinal` counts them


def parse_dates(text: str | None) -> Dates:
    """From `2026-03-09..2026-03-13, 2026-03-16`."""
    parts = filter(None, re.split(r"[\s,;]+", re.sub(r"\s*(\.\.+|\bto\b)\s*", "..", text or "")))
    try:
        spans = [
            [date.fromisoformat(end).toordinal() for end in part.split("..")] for part in parts
        ]
    except ValueError:
        rule = "but must be like 2026-03-09..2026-03-13,2026-03-16"
        raise bad_setting("dates", text, rule) from None
    return [(min(span), max(span)) for span in spans]


def without_stubs(assumptions: Assumptions, orders: PastOrders, dates: Dates) -> PastOrders:
    """Neither replayed nor learnt from, unless the user names such a day by itself."""
    stubs = [day for day in whole_days.stub_days(orders) if (day, day) not in dates]
    if stubs:
        named = whole_days.in_words(orders, stubs)
        note = f"Left out, as not whole days: {named}. To replay one, name it in "
        assumptions.lines.append(Phrase(note, Setting("dates"), "."))
    return orders.without_days(stubs)


def days_to_replay(orders: PastOrders, last: int, dates: Dates, settings: Settings) -> list[int]:
    """Those that the user chose, or else the `last` ones."""
    days, counts = (column.tolist() for column in np.unique(orders.day, return_counts=True))
    if len(days) < 2:
        message = (
            "A backtest needs orders of at least two whole days: one to learn from and one to "
            "replay."
        )
        raise refusal("too_few_days", message)
    for first, final in dates:
        if not any(first <= day <= final for day in days[1:]):
            span = "..".join(str(date.fromordinal(end)) for end in dict.fromkeys((first, final)))
            lack = (
                f" has {span}, but no such day can be replayed. The table's days run to "
                f"{date.fromordinal(days[-1])}, and its first, {date.fromordinal(days[0])}, is "
                "needed to learn from."
            )
            raise refusal("invalid_value", Phrase(Setting("dates"), lack), "dates")
    chosen = [day for day in days[1:] if any(first <= day <= final for first, final in dates)]
    chosen = chosen or days[max(min(_WARM_UP_DAYS, len(days) // 2), len(days) - last) :]
    for day in chosen:
        what = f"The number of orders on {date.fromordinal(day)}"
        settings.enforce("max_customers", counts[days.index(day)], "", what)
    return list(chosen)
