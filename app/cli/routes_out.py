"""Printing routes, in the formats that `plan` and `evaluate` share."""

import json
import sys
from collections.abc import Sequence

from hedgeroute.app.cli.console import print_table, printable, say
from hedgeroute.app.cli.flags import FormatName
from hedgeroute.app.exports.geojson import geojson
from hedgeroute.app.exports.run_sheet import run_sheet
from hedgeroute.app.exports.spreadsheet import csv_text
from hedgeroute.app.schemas.request import PlanRequest
from hedgeroute.app.schemas.response import PlanResponse, Violation


def print_routes(
    output: FormatName,
    request: PlanRequest,
    response: PlanResponse,
    violations: Sequence[Violation] = (),
) -> None:
    """Only JSON has a place for the warnings. Otherwise they go to standard error."""
    if output == "json":
        print(json.dumps(response, indent=2))
        return
    if output == "geojson":
        print(json.dumps(geojson(request, response, violations), indent=2))
    elif output == "csv":
        sys.stdout.buffer.write(csv_text(*run_sheet(request, response, violations)).encode())
    else:
        for violation in violations:  # as rows, they would squeeze every column of a terminal
            print(printable(f"Violation ({violation['code']}): {violation['message']}"))
        print_table(*run_sheet(request, response))
    for warning in response["warnings"]:
        say(f"Warning: {warning['message']}")
