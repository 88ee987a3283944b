"""Order tables for tests."""

import io

import openpyxl

from hedgeroute.app.orders.clean_table import clean_table
from hedgeroute.app.orders.tables import read_orders
from hedgeroute.app.schemas.upload import TableOptions


def read(text, **options):
    return read_orders(text.encode() if isinstance(text, str) else text, TableOptions(**options))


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
