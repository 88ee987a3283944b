"""The day that the board's live demo plays."""

from functools import cache

from hedgeroute.app.files.json_text import Json
from hedgeroute.app.studies.town import OPENS, PAID, Town

_VANS = 8


@cache
def sample_day() -> Json:
    """A small town's opening body, and the calls that the page makes as its clock passes them."""
    file = Town(seed=5, orders_a_day=90, history_days=10, tight=True, mixed=True).day_file(1)
    orders = sorted(file["days"][0]["customers"], key=lambda order: order["called_at"])
    calls = [{"at": order.pop("called_at"), "order": order} for order in orders]
    van = file["common"]["vehicles"][0]
    opening = {
        **file["common"],
        "costs": PAID["costs"],
        "vehicles": [van | {"id": f"van {number + 1}"} for number in range(_VANS)],
        "customers": [call["order"] for call in calls if call["at"] <= OPENS],
        "options": {"engine": "fast", "scenarios": 12, "effort": 0.3},
    }
    return {"opening": opening, "calls": [call for call in calls if call["at"] > OPENS]}
