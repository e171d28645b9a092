from pathlib import Path

import pytest

SLOW = [Path(__file__).parent / name for name in ("browser", "hosts", "lessons")]


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if any(map(item.path.is_relative_to, SLOW)):
            item.add_marker("slow")
