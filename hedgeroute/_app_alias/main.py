"""What `app.main` is where Hedgeroute is installed and the project has no such module."""

from hedgeroute.app.main import app

__all__ = ["app"]
