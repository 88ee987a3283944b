"""The web page and the API's docs. Neither needs the internet."""

import mimetypes

from fastapi import Depends, FastAPI, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from hedgeroute.app.api.access import require_key
from hedgeroute.app.api.errors import json_response
from hedgeroute.app.api.runtime import CurrentRuntime
from hedgeroute.app.files.json_text import read_json
from hedgeroute.app.studies.sample_orders import sample_orders
from hedgeroute.app.studies.sample_quote import sample_quote
from hedgeroute.app.web.live_demo import sample_day
from hedgeroute.app.web.maps import leg_shapes, shown_plan_as_geojson
from hedgeroute.app.web.page import STATIC, page_html

_ONLY_OUR_CODE = (
    "default-src 'self'; img-src * data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'"
)
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_READING = ["GET", "HEAD"]
_PATIENCE = 5  # seconds in the queue


def add_pages(app: FastAPI) -> None:
    """Serve `/`, `/docs` and their files."""
    for extension, media_type in _TYPES.items():  # Windows' registry may call a script plain text
        mimetypes.add_type(media_type, extension)
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.api_route("/", methods=_READING, include_in_schema=False)
    async def page(runtime: CurrentRuntime) -> HTMLResponse:
        html = page_html(runtime.settings)
        return HTMLResponse(html, headers={"Content-Security-Policy": _ONLY_OUR_CODE})

    @app.api_route("/sample-orders.csv", methods=_READING, include_in_schema=False)
    def sample() -> Response:
        return Response(sample_orders(), media_type="text/csv")

    @app.api_route("/sample-quote.json", methods=_READING, include_in_schema=False)
    def quote() -> JSONResponse:
        return JSONResponse(sample_quote())

    @app.api_route("/sample-day.json", methods=_READING, include_in_schema=False)
    def day() -> JSONResponse:
        return JSONResponse(sample_day())

    @app.post("/v1/draw-legs", dependencies=[Depends(require_key)], include_in_schema=False)
    async def draw_legs(request: Request, runtime: CurrentRuntime) -> Response:
        def work(body: bytes) -> Response:
            return json_response(leg_shapes(read_json(body, runtime.settings)[0], runtime.service))

        return await runtime.answer(request, runtime.previews, _PATIENCE, "max_batch_bytes", work)

    @app.post("/v1/draw-plan", dependencies=[Depends(require_key)], include_in_schema=False)
    async def draw_plan(request: Request, runtime: CurrentRuntime) -> Response:
        def work(body: bytes) -> Response:
            document, _ = read_json(body, runtime.settings)
            return json_response(shown_plan_as_geojson(document, runtime.service))

        return await runtime.answer(request, runtime.previews, _PATIENCE, "max_body_bytes", work)

    @app.api_route("/docs", methods=_READING, include_in_schema=False)
    async def docs() -> HTMLResponse:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="Hedgeroute API",
            swagger_js_url="static/vendor/swagger-ui/swagger-ui-bundle.js",
            swagger_css_url="static/vendor/swagger-ui/swagger-ui.css",
            swagger_favicon_url="static/icon.svg",
            swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
        )
