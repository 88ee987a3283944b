"""`hedgeroute evaluate`"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument

from hedgeroute.app.cli.console import read_document, say
from hedgeroute.app.cli.flags import Format
from hedgeroute.app.settings import load_settings


def evaluate(
    path: Annotated[
        Path,
        Argument(metavar="REQUEST", help="A plan request with `routes`, or - for standard input."),
    ],
    output: Format = "json",
) -> None:
    """Work out the times and cost of your own routes, and the rules that they break."""
    from hedgeroute.app.cli.routes_out import print_routes
    from hedgeroute.app.planning.service import PlanningService
    from hedgeroute.app.schemas.request import EvaluateRequest

    with closing(PlanningService(load_settings())) as service:
        request = service.read(EvaluateRequest, read_document(path))
        request = service.with_shapes(request) if output == "geojson" else request
        response = service.evaluate(request)
    print_routes(output, request, response, response["violations"])
    if output != "json":
        count, cost = len(response["violations"]), response["cost"]["total"]
        say(f"The routes cost {cost:,}, and have {count or 'no'} violation{'s' * (count != 1)}.")
