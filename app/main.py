"""The service, for `uvicorn app.main:app`."""

from hedgeroute.app.api.application import create_app
from hedgeroute.app.settings import load_settings

app = create_app(load_settings())
