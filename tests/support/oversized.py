"""For each limit, a request just past its default."""

import io
import json
import zipfile
from collections.abc import Iterator
from typing import Any

from hedgeroute.app.settings import Settings
from tests.support.town_requests import at_boundary


def _workbook(sheet: bytes) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", sheet)
    return packed.getvalue()


def oversized(limits: Settings) -> Iterator[tuple[str, str, bytes]]:
    """The setting that is exceeded, the route and the body."""
    base = at_boundary(12, history_days=1)
    order, place = base["forecast"]["history"][0], base["depot"]["location"]

    def plan(setting: str, **changes: Any) -> tuple[str, str, bytes]:
        return setting, "/v1/plan", json.dumps(base | changes).encode()

    def fleet(count: int) -> list[Any]:
        return [{"id": number, "capacity": 1} for number in range(count)]

    def expecting(calls: int) -> Any:
        return {
            "sources": [
                {"location": place, "calls": [{"between": [50000, 51000], "expected": calls}]}
            ]
        }

    side = limits.max_matrix_places + 1
    yield "max_body_bytes", "/v1/plan", b" " * (limits.max_body_bytes + 1)
    yield "max_nesting", "/v1/plan", b"[" * (limits.max_body_bytes // 2)
    yield "max_containers", "/v1/plan", b"[" + b"{}," * (limits.max_body_bytes // 4) + b"{}]"
    yield plan(
        "max_customers",
        customers=[{"id": n, "location": place} for n in range(limits.max_customers + 1)],
    )
    yield plan("max_vehicles", vehicles=fleet(limits.max_vehicles + 1))
    yield plan("max_history_rows", forecast={"history": [order] * (limits.max_history_rows + 1)})
    yield plan(
        "max_sources", forecast={"sources": expecting(0)["sources"] * (limits.max_sources + 1)}
    )
    yield plan("max_matrix_places", travel={"matrix": {"distances": [[0] * side] * side}})
    yield plan("max_expected_calls", forecast=expecting(limits.max_expected_calls + 1))
    yield plan("max_scenarios", options={"scenarios": limits.max_scenarios + 1})
    yield plan("max_time_limit", options={"time_limit": limits.max_time_limit + 1})
    yield plan("max_matrix_places", travel={"matrix": {"distances": [[0] * side]}})
    row = b'{"travel":{"matrix":{"distances":[[0],[' + b"0," * 15_000_000 + b"0]]}}}"
    yield "max_matrix_places", "/v1/plan", row
    for count in (limits.max_planned + 1, 5_000_000):
        van = {"id": 1, "capacity": 1, "state": {"planned": ["c"] * count}}
        yield plan("max_planned", vehicles=[van])
    tolls = {"matrix": {"tolls": [[0] * side]}}
    yield plan("max_matrix_places", travel={"profiles": {"bike": tolls}})
    for name in ("groups", "finished"):
        van = {"id": 1, "capacity": 1, "state": {name: ["c"] * (limits.max_planned + 1)}}
        yield plan("max_planned", vehicles=[van])
    orders = [{"id": n, "location": place} for n in range(1001)]
    yield plan("max_planned", customers=[o | {"after": ["gone"] * 50} for o in orders])
    yield plan("max_after_links", customers=[o | {"after": [o["id"] - 1]} for o in orders])
    paid = [van | {"costs": {"per_km": 1, "per_driving_hour": van["id"]}} for van in fleet(200)]
    yield plan("max_table_bytes", customers=orders, vehicles=paid)
    yield "max_upload_bytes", "/v1/backtest", b"a" * (limits.max_upload_bytes + 1)
    yield "max_upload_rows", "/v1/backtest", b"a,b,c\n" * (limits.max_upload_rows + 2)
    yield (
        "max_upload_rows",
        "/v1/backtest",
        _workbook(b"<row><c><v>1</v></c></row>" * (limits.max_upload_rows + 2)),
    )
    yield "max_unpacked_bytes", "/v1/backtest", _workbook(b" " * (limits.max_unpacked_bytes + 1))
    yield "max_backtest_days", f"/v1/backtest?days={limits.max_backtest_days + 1}", b""
