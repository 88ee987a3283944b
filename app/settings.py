"""Settings, read from environment variables that start with HEDGEROUTE_."""

from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from hedgeroute.app.errors import RequestError, fault, refusal, shown
from hedgeroute.app.mentions import Phrase, Text

# The setting that bounds the length of each list, by the list's key.
LIST_LIMITS = {
    "customers": "max_customers",
    "on_board": "max_customers",
    "vehicles": "max_vehicles",
    "planned": "max_planned",
    "after": "max_planned",
    "groups": "max_planned",
    "finished": "max_planned",
    "routes": "max_vehicles",
    "stops": "max_planned",
    "events": "max_batch_events",
    "history": "max_history_rows",
    "sources": "max_sources",
    "distances": "max_matrix_places",
    "durations": "max_matrix_places",
    "tolls": "max_matrix_places",
}

_Url = Annotated[str, Field(pattern=r"^https?://\S+$")]


def _usable_cores() -> int:
    """Within a container's CPU quota, which Python's own count ignores."""
    import loky  # slow to import

    return int(loky.cpu_count())


class Settings(BaseSettings):
    """Every setting. docs/operations.md and docs/roads.md explain them."""

    model_config = SettingsConfigDict(env_prefix="HEDGEROUTE_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: PositiveInt = Field(default_factory=_usable_cores)
    dask_scheduler: str | None = None
    concurrent_calls: PositiveInt = 4
    queue: int = Field(16, ge=0)
    api_key: SecretStr | None = None
    database_url: SecretStr | None = None
    trusted_network: bool = False
    host_names: str = ""
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    tile_url: str | None = None
    tile_credit: str = "© OpenStreetMap contributors"

    osrm_url: _Url | None = None
    osrm_urls: Annotated[dict[str, _Url], NoDecode] = {}
    osrm_profile: str = "driving"
    osrm_table_side: int = Field(100, ge=2)
    osrm_timeout: PositiveFloat = 5
    osrm_retries: int = Field(2, ge=0)
    osrm_snap_metres: PositiveFloat = 300
    osrm_forecast_places: PositiveInt = 200
    osrm_cache_places: PositiveInt = 2000
    osrm_cache_shape_bytes: PositiveInt = 32_000_000
    osrm_cache_seconds: PositiveFloat = 3600

    max_body_bytes: PositiveInt = 32_000_000
    max_nesting: int = Field(16, ge=8, le=200)
    max_containers: PositiveInt = 700_000
    max_customers: PositiveInt = 3000
    max_vehicles: PositiveInt = 500
    max_planned: PositiveInt = 50_000
    max_history_rows: PositiveInt = 150_000
    max_sources: PositiveInt = 10_000
    max_matrix_places: PositiveInt = 2000
    max_expected_calls: PositiveInt = 2000
    max_scenarios: PositiveInt = 500
    max_time_limit: PositiveFloat = 300
    max_problem_size: PositiveInt = 60_000_000
    max_table_bytes: PositiveInt = 1_000_000_000
    max_after_links: PositiveInt = 500_000
    max_upload_bytes: PositiveInt = 10_000_000
    max_unpacked_bytes: PositiveInt = 40_000_000
    max_upload_rows: PositiveInt = 50_000
    max_backtest_days: PositiveInt = 10
    max_days: PositiveInt = 100_000
    max_day_orders: PositiveInt = 20_000
    max_day_entries: PositiveInt = 1_000_000
    max_batch_events: PositiveInt = 5000
    max_batch_bytes: PositiveInt = 4_000_000
    max_streams: PositiveInt = 200

    @field_validator("port", mode="before")
    @classmethod
    def _ignore_service_link(cls, port: Any) -> Any:
        """Kubernetes sets NAME_PORT to the address of a service, which is not where we listen."""
        is_link = isinstance(port, str) and port.startswith(("tcp://", "udp://", "sctp://"))
        return cls.model_fields["port"].default if is_link else port

    @field_validator("osrm_urls", mode="before")
    @classmethod
    def _by_profile(cls, urls: Any) -> Any:
        if not isinstance(urls, str):
            return urls
        pairs = [entry.partition("=") for entry in urls.split(",") if entry.strip()]
        named = {name.strip(): url.strip() for name, _, url in pairs if name.strip() and url}
        if len(named) < len(pairs):
            raise ValueError("name each profile once, as in bike=http://a:5000,truck=http://b:5000")
        return named

    def enforce(self, limit: str, amount: float, path: str, what: Text, status: int = 413) -> None:
        """Refuse an amount above the setting called `limit`."""
        if amount > (most := getattr(self, limit)):
            message = Phrase(
                what,
                f" is {amount:.15g}, above the limit of {most:.15g} "
                f"(setting HEDGEROUTE_{limit.upper()}).",
            )
            raise refusal("limit_exceeded", message, path, status)


def load_settings(**overrides: Any) -> Settings:
    """From the environment, and from those overrides that are not None."""
    try:
        return Settings(**{name: value for name, value in overrides.items() if value is not None})
    except ValidationError as error:
        faults = [
            fault(
                "bad_setting",
                f"HEDGEROUTE_{str(detail['loc'][0]).upper()}",
                "",
                f"is {shown(detail['input'])}: {detail['msg']}.",
            )
            for detail in error.errors()
        ]
        raise RequestError(faults) from None
