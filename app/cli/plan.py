"""`hedgeroute plan`"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument

from hedgeroute.app.cli.console import read_document
from hedgeroute.app.cli.flags import Format, WorkerCount
from hedgeroute.app.settings import load_settings


def plan(
    path: Annotated[
        Path, Argument(metavar="REQUEST", help="A plan request, or - for standard input.")
    ],
    output: Format = "json",
    workers: WorkerCount = None,
) -> None:
    """Plan one saved request, as the service would."""
    from hedgeroute.app.cli.routes_out import print_routes
    from hedgeroute.app.planning.service import PlanningService
    from hedgeroute.app.schemas.request import PlanRequest
    from hedgeroute.app.workers import started

    settings = load_settings(workers=workers)
    with closing(PlanningService(settings)) as service:
        request = service.read(PlanRequest, read_document(path))
        request = service.with_shapes(request) if output == "geojson" else request
        with started(settings) as backend:
            response = service.plan(request, backend.workers())
    print_routes(output, request, response)
