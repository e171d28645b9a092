import os

import pytest

from tests.browser import hosts


@pytest.fixture(scope="package")
def browser():
    if not hosts.find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(hosts.NO_CHROMIUM)
    with hosts.chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def app(browser, tmp_path_factory):
    with hosts.quiet_app(tmp_path_factory.mktemp("app")) as url:
        yield url


@pytest.fixture
def visit(browser):
    """Makes visitors. The test fails if one of them met a script error or an outside request."""
    from tests.browser.visitor import Visitor

    visitors = []

    def visit(**options):
        visitors.append(Visitor(browser, **options))
        return visitors[-1]

    yield visit
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.close()
    assert [fault for fault in faults if not hosts.is_noise(fault)] == []
