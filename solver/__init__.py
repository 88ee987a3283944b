"""Pure planning: no HTTP, files, pydantic or global state. Internal to Hedgeroute."""
