"""Seeded random requests that mix every rule. A tally shows that they were not trivial."""

from collections import Counter

import pytest

from tests.support import agreement, properties

CHECKS = {
    "plans": (properties.check_plan, 150, {"visit", "collect", "depot", "pin_broken", "limits"}),
    "quotes": (properties.check_quote, 50, {"yes", "no"}),
    "brute force": (properties.check_against_brute_force, 100, {"served", "unserved"}),
    "three opinions": (agreement.check_agreement, 250, {"legal", "illegal", "not_loaded", "depot"}),
    "days": (properties.check_day, 20, {"visit", "collect", "depot"}),
    "rough days": (properties.check_simulation, 20, {"served"}),
}


@pytest.mark.parametrize(("check", "count", "expected"), CHECKS.values(), ids=CHECKS)
def test_it_holds(check, count, expected):
    tally = Counter()
    for seed in range(count):
        try:
            check(seed, tally)
        except Exception as error:
            error.add_note(f"with seed {seed}")
            raise
    assert expected <= set(+tally), tally
