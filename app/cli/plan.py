"""`hedgeroute plan`"""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from hedgeroute.app.cli.console import print_table, read_document, say
from hedgeroute.app.cli.flags import WorkerCount
from hedgeroute.app.settings import load_settings


def plan(
    path: Annotated[
        Path, Argument(metavar="REQUEST", help="A plan request, or - for standard input.")
    ],
    output: Annotated[
        Literal["json", "table", "csv", "geojson"],
        Option("--format", help="`table` and `csv` are a run sheet for drivers."),
    ] = "json",
    workers: WorkerCount = None,
) -> None:
    """Plan one saved request, as the service would."""
    from hedgeroute.app.exports.geojson import geojson
    from hedgeroute.app.exports.run_sheet import RUN_SHEET, run_sheet
    from hedgeroute.app.exports.spreadsheet import csv_text
    from hedgeroute.app.planning.service import PlanningService
    from hedgeroute.app.schemas.request import PlanRequest
    from hedgeroute.app.workers import started

    settings = load_settings(workers=workers)
    with closing(PlanningService(settings)) as service:
        request = service.read(PlanRequest, read_document(path))
        with started(settings) as backend:
            response = service.plan(request, backend.workers())
    if output == "json":
        print(json.dumps(response, indent=2))
        return
    if output == "geojson":
        print(json.dumps(geojson(request, response), indent=2))
    elif output == "csv":
        sys.stdout.buffer.write(csv_text(RUN_SHEET, run_sheet(request, response)).encode())
    else:
        print_table(RUN_SHEET, run_sheet(request, response))
    for warning in response["warnings"]:
        say(f"Warning: {warning['message']}")
