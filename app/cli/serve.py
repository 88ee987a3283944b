"""`hedgeroute serve`"""

from typing import Annotated

from typer import Option

from hedgeroute.app.cli.flags import WorkerCount
from hedgeroute.app.settings import load_settings


def serve(
    host: Annotated[str | None, Option(help="Default: 127.0.0.1.")] = None,
    port: Annotated[int | None, Option(help="Default: 8000.")] = None,
    workers: WorkerCount = None,
) -> None:
    """Run the service, with its web page at / and the API's docs at /docs."""
    import uvicorn

    from hedgeroute.app.api import logs
    from hedgeroute.app.api.application import create_app

    settings = load_settings(host=host, port=port, workers=workers)
    logs.configure(settings.log_level)
    uvicorn.run(
        create_app(settings),
        host=settings.host,
        port=settings.port,
        workers=1,  # or uvicorn would obey WEB_CONCURRENCY, which many hosts set
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=round(1.2 * settings.max_time_limit) + 1,
    )
