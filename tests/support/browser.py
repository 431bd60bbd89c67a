"""Chromium, driven by Playwright."""

import asyncio
import os
import shutil
from contextlib import ExitStack, contextmanager

import pytest
from django.db import connections
from playwright.sync_api import expect, sync_playwright

from tests.support import PASSWORD

HEADLESS_SHELL = "chromium-headless-shell"  # the same engine without windows, at half the processor time
CHROMIUMS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 120_000 if os.environ.get("CI") else 20_000
DESKTOP = {"width": 1366, "height": 768}


def require(program, *others):
    """The path of a program. Without it the test is skipped, except in CI."""
    path = next(filter(None, map(shutil.which, (program, *others))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def sign_in(page, url, username="member", password=PASSWORD):
    page.goto(f"{url}/sign-in/")
    page.fill("[name=username]", str(getattr(username, "username", username)))
    page.fill("[name=password]", password)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda address: "/sign-in/" not in address)


class Chromium:
    """Playwright and one browser, which every test in this process shares."""

    def __init__(self):
        executable = require(HEADLESS_SHELL, *CHROMIUMS)
        self.playwright = sync_playwright().start()
        self.loop = asyncio.get_running_loop()
        self.shared = self.launch(executable)
        asyncio._set_running_loop(None)

    def launch(self, executable, args=()):
        return self.playwright.chromium.launch(executable_path=executable, args=[*QUIET, *args])

    @contextmanager
    def in_use(self):
        """Playwright leaves its event loop running in this thread, where Django would refuse every other test."""
        asyncio._set_running_loop(self.loop)
        try:
            yield
        finally:
            asyncio._set_running_loop(None)


@pytest.fixture(scope="session")
def chromium():
    expect.set_options(timeout=PATIENCE_MS)
    running = Chromium()
    yield running
    with running.in_use():
        running.shared.close()
        running.playwright.stop()


@pytest.fixture
def new_page(chromium, monkeypatch):
    """`new_page(viewport=...)` opens a page with cookies and storage of its own. `page.errors` collects the console's.

    Giving `args=[...]` costs a new, full Chromium, which is started with them.
    """
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with chromium.in_use(), ExitStack() as opened:

        def open_page(args=(), **options):
            browser = opened.enter_context(chromium.launch(require(*CHROMIUMS), args)) if args else chromium.shared
            context = opened.enter_context(browser.new_context(**{"viewport": DESKTOP, **options}))
            page = context.new_page()
            page.set_default_timeout(PATIENCE_MS)
            page.errors = []
            page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
            page.on("pageerror", lambda error: page.errors.append(str(error)))
            return page

        opened.callback(connections.close_all)  # Django opens its own under that loop, to outlive the test database
        yield open_page


@pytest.fixture
def page(new_page):
    return new_page()
