"""Chromium against the whole application. A console error or a request to another host fails the test."""

from collections.abc import Callable, Iterator

import pytest
from playwright.sync_api import Browser, sync_playwright

from tests.browser.town import Town
from tests.browser.visitor import LANGUAGES, Language, Visitor, launch
from tests.stack import Stack


@pytest.fixture(scope="package")
def chromium() -> Iterator[Browser]:
    """Not for the whole session: Playwright keeps an event loop running, and Django refuses queries beside one."""
    with sync_playwright() as playwright, launch(playwright) as browser:
        yield browser


@pytest.fixture
def visit(chromium: Browser) -> Iterator[Callable[..., Visitor]]:
    """Makes visitors who have not signed in: `visit(url, language, size)`."""
    visitors: list[Visitor] = []

    def new(url: str, language: Language = "en", *size: tuple[int, int]) -> Visitor:
        visitors.append(Visitor(chromium, url, language, *size))
        return visitors[-1]

    yield new
    problems = [problem for visitor in visitors for problem in visitor.problems()]
    for visitor in visitors:
        visitor.context.close()
    assert not problems


@pytest.fixture
def english(server: Stack, visit: Callable[..., Visitor]) -> Visitor:
    """The administrator, signed in, for a test that need not run in both languages."""
    visitor = visit(server.url)
    visitor.sign_in(server.user, server.password)
    return visitor


@pytest.fixture(params=LANGUAGES)
def visitor(request: pytest.FixtureRequest, server: Stack, visit: Callable[..., Visitor]) -> Visitor:
    """The administrator, signed in. The test runs once in each language."""
    visitor = visit(server.url, request.param)
    visitor.sign_in(server.user, server.password)
    return visitor


@pytest.fixture
def town(server: Stack, request: pytest.FixtureRequest) -> Iterator[Town]:
    with server.client() as client:
        yield Town.create(client, request.node.name)
