"""Seeded days of every type of event, with repeats and restarts. A tally shows what they held."""

from collections import Counter

import pytest

from hedgeroute.app.schemas.events import EVENT_TYPES
from tests.support import kept_properties, kept_rules

CHECKS = {
    "silent": (kept_properties.check_silent_day, {"visit", "collect", "depot"}),
    "true": (kept_properties.check_true_day, {"served", "loaded", "collected", "stranded"}),
    "any": (kept_properties.check_any_events, {*EVENT_TYPES, "refused"}),
    "damaged": (kept_properties.check_damaged_events, {"accepted", "refused"}),
    "rules": (
        kept_rules.check_long_hauls,
        {"mid-drive", "repeated", "overtaken", "assigned", "bound"},
    ),
}
ONCE_FAILED = [33, 65, 350, 374, 401, 424]


@pytest.mark.parametrize(("check", "expected"), CHECKS.values(), ids=CHECKS)
def test_it_holds(desks, tmp_path, check, expected):
    tally = Counter()
    for seed in (*range(25), *ONCE_FAILED):
        try:
            check(desks(f"sqlite:///{tmp_path}/days.sqlite", f"{seed}"), seed, tally)
        except Exception as error:
            error.add_note(f"with seed {seed}")
            raise
    assert expected <= set(+tally), tally
