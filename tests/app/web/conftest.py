from tests.support.browser import browser, page, viewport  # noqa: F401
