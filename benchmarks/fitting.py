"""`hedgeroute fit`: its time and memory, and what planning from its forecast loses."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count, islice
from pathlib import Path

from benchmarks import harness
from benchmarks.experiment import town_days
from benchmarks.harness import km, outcomes
from hedgeroute.app.orders.fitting import fit_history
from hedgeroute.app.schemas.forecast import ForecastRequest
from hedgeroute.app.studies.statistics import ratio
from hedgeroute.app.studies.town import TOWNS, Town
from tests.support.conditions import EXACT
from tests.support.days import QUICK, days_of


def _write_table(path: Path, rows: int) -> None:
    town, first = Town(orders_a_day=1000), datetime(2023, 1, 2)
    orders = ((first + timedelta(day), order) for day in count() for order in town.orders(day))
    with path.open("w") as file:
        file.write("customer,called_at,lat,lon,demand,window_start,window_end\n")
        for number, (day, order) in enumerate(islice(orders, rows)):
            called, opens, closes = (
                day + timedelta(0, s) for s in (order["called_at"], *order["window"])
            )
            place = (
                f"{52 + order['location']['y'] / 111e3:.5f},{5 + order['location']['x'] / 68e3:.5f}"
            )
            file.write(
                f"c{number},{called},{place},{order['demand']},{opens:%H:%M},{closes:%H:%M}\n"
            )


def _speed(rows: int) -> tuple[int, str, str]:
    with tempfile.TemporaryDirectory() as folder:
        _write_table(table := Path(folder, "orders.csv"), rows)
        began, command = (
            time.perf_counter(),
            [sys.executable, "-m", "hedgeroute.app.cli", "fit", str(table)],
        )
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as fit:
            _, status, usage = os.wait4(fit.pid, 0)
    if status:
        raise RuntimeError("fit failed")
    return rows, f"{time.perf_counter() - began:.1f}", f"{usage.ru_maxrss / 1000:.0f}"


def _quality(days: int, orders: int, quick: bool) -> None:
    raw, forecasts, shares = town_days(days, orders), [], []
    for number in range(TOWNS):
        file = Town(10 + number, orders).day_file(1, uncertainty=EXACT)
        history = file["common"]["forecast"]
        file["common"]["forecast"] = sources = fit_history(ForecastRequest(**history).history)
        forecasts.append(days_of(file)[0].morning.forecast)
        shares.append(100 * len(json.dumps(sources)) / len(json.dumps(history)))
    fitted = [
        replace(d, morning=replace(d.morning, forecast=forecasts[n % TOWNS]))
        for n, d in enumerate(raw)
    ]
    with harness.pool() as on:
        before, after = (
            km(outcomes(on, variant, "hedge", QUICK if quick else harness.FULL))
            for variant in (raw, fitted)
        )
    change = ratio([a - b for a, b in zip(after, before, strict=True)], before).times(100)
    header = ("days", "bytes, % of the history's (largest)", "distance, % over the history's")
    harness.print_table(
        "Hedge from a fitted forecast", header, [(days, f"{max(shares):.1f}", change.text(1, "+"))]
    )


def main() -> None:
    flags = harness.parser(__doc__)
    flags.add_argument("--days", type=int, default=20, help="0 skips the planning")
    flags.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000])
    args = flags.parse_args()
    sizes = [500] if args.quick else args.rows
    harness.print_table("fit on a CSV file", ("rows", "seconds", "peak MB"), map(_speed, sizes))
    if args.days:
        days, orders = (2, 12) if args.quick else (args.days, 132)
        _quality(days, orders, args.quick)


if __name__ == "__main__":
    main()
