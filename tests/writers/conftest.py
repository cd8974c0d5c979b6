import pytest

from gpu_psmsbr.writers import write
from tests.writers.browser import TILE, chromium_path, offline_chromium


@pytest.fixture(scope="module")
def tab():
    """One for all tests: opening a window costs more than most of them do."""
    if chromium_path() is None:
        pytest.skip("no Chromium or Chrome on the PATH")
    with offline_chromium() as browser:
        yield browser.new_page()


@pytest.fixture
def page(tab):
    """Every test also checks that no script failed and that nothing but tiles was asked for."""
    tab.set_viewport_size({"width": 1000, "height": 900})
    errors, requests = [], []
    listeners = {"pageerror": lambda error: errors.append(error), "request": lambda sent: requests.append(sent.url)}
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    tab.goto("about:blank")
    tab.unroute_all()
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert errors == []
    assert [url for url in requests[1:] if not TILE.fullmatch(url)] == []


@pytest.fixture
def show(page, tmp_path):
    def show(plan, **options):
        write(plan, tmp_path / "plan.html", **options)
        page.goto((tmp_path / "plan.html").as_uri())

    return show
