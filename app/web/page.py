"""The page at `/`, and the files that it loads."""

from pathlib import Path

from hedgeroute.app.exports.html import render
from hedgeroute.app.orders.tables.columns.headers import GOODS_LABELS, LABELS
from hedgeroute.app.schemas.upload import ReplayOptions, TableOptions
from hedgeroute.app.settings import Settings
from hedgeroute.app.web.form import field_groups

STATIC = Path(__file__).parent / "static"


def page_html(settings: Settings) -> str:
    """The page, with the settings that its scripts need."""
    groups = field_groups()
    fields = (field for group in groups.values() for field in group)
    return render(
        Path(__file__).with_name("page.html"),
        needs_key=settings.api_key is not None,
        tile_url=settings.tile_url or "",
        has_roads=bool(settings.osrm_url or settings.osrm_urls),
        tile_credit=settings.tile_credit,
        days=min(settings.max_backtest_days, ReplayOptions().days),
        columns={name: label for name, label in LABELS.items() if name not in GOODS_LABELS},
        goods_columns=GOODS_LABELS,
        groups=groups,
        table_fields=[field for field in fields if field.name in TableOptions.model_fields],
    )
