"""`hedgeroute vroom`"""

import json
import traceback
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from hedgeroute.app.cli.console import read_document, say, write_file
from hedgeroute.app.cli.flags import WorkerCount
from hedgeroute.app.errors import RequestError, refusal
from hedgeroute.app.settings import load_settings

_REQUEST_HELP = "A file in VROOM's format, or the JSON itself. Default: standard input."


def vroom(
    request: Annotated[str | None, Argument(metavar="REQUEST", help=_REQUEST_HELP)] = None,
    source: Annotated[Path | None, Option("-i", "--input", help="The request's file.")] = None,
    target: Annotated[Path | None, Option("-o", "--output", help="Write to this file.")] = None,
    geometry: Annotated[
        bool, Option("-g", "--geometry", help="Add each route's shape and distance.")
    ] = False,
    plan_mode: Annotated[
        bool, Option("-c", "--choose-eta", help="Plan mode: work out the given `steps`.")
    ] = False,
    limit: Annotated[float | None, Option("-l", "--limit", help="The most seconds.")] = None,
    explore: Annotated[
        int | None, Option("-x", "--explore", help="How hard to search, 0 to 5. Default: 5.")
    ] = None,
    threads: Annotated[
        int | None, Option("-t", "--threads", help="Taken for VROOM's sake. See --workers.")
    ] = None,
    convert: Annotated[
        bool, Option("--convert", help="Plan nothing, and write it as a request of Hedgeroute's.")
    ] = False,
    workers: WorkerCount = None,
) -> None:
    """Plan a request in VROOM's format, and answer in it. The exit status is the answer's code."""
    from hedgeroute.app.vroom.failures import to_failure

    flags = {"g": geometry or None, "c": plan_mode or None, "l": limit, "x": explore}
    try:
        _write(_answer(_document(request, source), flags, convert, workers), target)
        return
    except RequestError as error:
        failure, _ = to_failure(error)
        is_writable = error.errors[0]["code"] != "unwritable_file"
    except Exception as error:
        traceback.print_exc()
        failure, is_writable = {"code": 1, "error": f"Hedgeroute failed: {error}"}, True
    say(f"Error: {failure['error']}")
    _write(json.dumps(failure), target if is_writable else None)
    raise Exit(failure["code"])


def _document(request: str | None, source: Path | None) -> Any:
    from hedgeroute.app.files.json_text import read_json

    if request and source:
        raise refusal("conflict", "The request is given twice: as an argument, and with -i.")
    if request and request.lstrip().startswith("{"):
        return read_json(request.encode(errors="surrogateescape"))[0]
    return read_document(source or Path(request or "-"))


def _answer(document: Any, flags: dict[str, Any], convert: bool, workers: int | None) -> str:
    from pydantic import RootModel

    from hedgeroute.app.planning.service import PlanningService
    from hedgeroute.app.schemas.validation import validated
    from hedgeroute.app.vroom.layout import laid_out
    from hedgeroute.app.vroom.request import VroomOptions
    from hedgeroute.app.vroom.service import VroomService
    from hedgeroute.app.workers import started

    given = {key: value for key, value in flags.items() if value is not None}
    options = validated(RootModel[VroomOptions], given, ("options",)).root
    settings = load_settings(workers=workers)
    with closing(PlanningService(settings)) as planning:
        service = VroomService(planning)
        problem = service.read(document, options)
        if convert:
            return laid_out(service.converted(problem))
        if problem.options.plan_mode:
            return json.dumps(service.answer(problem))
        with started(settings) as backend:
            return json.dumps(service.answer(problem, backend.workers()))


def _write(text: str, target: Path | None) -> None:
    if target:
        write_file(target, text + "\n")
    else:
        print(text)
