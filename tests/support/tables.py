"""Order tables for tests."""

import io

import openpyxl

from hedgeroute.app.orders.clean_table import clean_table
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import TableOptions


def read(text, **options):
    return read_orders(text.encode() if isinstance(text, str) else text, TableOptions(**options))


def two_towns(depots=("north", "south"), days=4):
    """Deliveries in two towns 44 km apart: nine a day in the north, and three in the south."""
    rows = [
        f"shop {n},2026-03-0{2 + day} 08:{5 * n:02},{52.0 if n % 4 == 0 else 52.4}{n * 7 % 10},"
        f"5.1{(n * 3 + day) % 10},5,{depots[n % 4 == 0]},2"
        for day in range(days)
        for n in range(12)
    ]
    return "\n".join(["customer,called_at,lat,lon,delivery,Warehouse,Set-up (min)", *rows]) + "\n"


def first_order(text, **options):
    """As `hedgeroute read` prints it."""
    return {name: cells[0] for name, cells in clean_table(read(text, **options).orders).items()}


def said(text, **options):
    return "\n".join(read(text, **options).notes)


def workbook(sheets, change=lambda book: None):
    """From each sheet's rows, by its name."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(saved)
    return saved.getvalue()
