"""Headless Chromium that can resolve no name, so that no test reaches a tile server or any other host."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

TILE = re.compile(r"https://(tiles\.openfreemap\.org/planet|tiles\.test/).*")
_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
_NO_NETWORK = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]


def chromium_path():
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)


@contextmanager
def offline_chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=[*_NO_NETWORK, "--disable-gpu"])
        yield browser
        browser.close()
