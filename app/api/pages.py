"""The web page and the API's docs. Neither needs the internet."""

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from hedgeroute.app.api.runtime import Running
from hedgeroute.app.web.templates import STATIC, render

_ONLY_OUR_CODE = "default-src 'self'; img-src * data:; style-src 'self' 'unsafe-inline'"


def add_pages(app: FastAPI) -> None:
    app.mount("/static", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    async def page(runtime: Running) -> HTMLResponse:
        settings = runtime.settings
        html = render(
            "page.html",
            needs_key=settings.api_key is not None,
            tile_url=settings.tile_url or "",
            tile_credit=settings.tile_credit,
            most_days=settings.max_backtest_days,
        )
        return HTMLResponse(html, headers={"Content-Security-Policy": _ONLY_OUR_CODE})

    @app.get("/docs", include_in_schema=False)
    async def docs() -> HTMLResponse:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="Hedgeroute API",
            swagger_js_url="static/vendor/swagger-ui/swagger-ui-bundle.js",
            swagger_css_url="static/vendor/swagger-ui/swagger-ui.css",
            swagger_favicon_url="static/icon.svg",
            swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
        )
