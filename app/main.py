"""The service, for `uvicorn app.main:app`."""

from app.api.application import create_app
from app.settings import load_settings

app = create_app(load_settings())
