import re

import pytest

from hedgeroute.app.web.wording import in_fields
from tests.support.paths import ROOT


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("Give it with --year.", "Give it with “Year”."),
        ("Choose with --column called_at=HEADER.", "Choose with “Call time”."),
        ("If so, set --column demand=.", "If so, set “Load” to None."),
        ('Load (demand): column "a \\" --year".', 'Load: column "a \\" --year".'),
    ],
)
def test_flags_become_fields_but_users_text_stays(message, reworded):
    assert in_fields(message) == reworded


def test_every_flag_that_a_message_names_has_a_field():
    folders = (ROOT / "app/orders/tables", ROOT / "app/studies/backtest")
    source = "".join(path.read_text() for own in folders for path in own.rglob("*.py"))
    flags = set(re.findall(r"--[a-z][a-z-]+", source))
    assert len(flags) > 10
    assert {flag for flag in flags if in_fields(flag) == flag} == {"--column"}
