"""Chromium against the whole application. A console error or a request to another host fails the test."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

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


@pytest.fixture(scope="package")
def signed_in(server: Stack, chromium: Browser) -> list[Any]:
    """The administrator's cookies. Checking a password is slow by design, so it is done once."""
    visitor = Visitor(chromium, server.url, "en")
    visitor.sign_in(server.user, server.password)
    cookies = visitor.context.cookies()
    visitor.context.close()
    return cookies


@pytest.fixture
def english(server: Stack, signed_in: list[Any], visit: Callable[..., Visitor]) -> Visitor:
    """The administrator, signed in, for a test that need not run in both languages."""
    visitor = visit(server.url)
    visitor.context.add_cookies(signed_in)
    return visitor


@pytest.fixture(params=LANGUAGES)
def visitor(
    request: pytest.FixtureRequest, server: Stack, signed_in: list[Any], visit: Callable[..., Visitor]
) -> Visitor:
    """The administrator, signed in. The test runs once in each language."""
    visitor = visit(server.url, request.param)
    visitor.context.add_cookies(signed_in)
    return visitor


@pytest.fixture
def town(server: Stack, request: pytest.FixtureRequest) -> Iterator[Town]:
    with server.client() as client:
        yield Town.create(client, request.node.name)


@pytest.fixture(scope="package")
def shared_town(server: Stack) -> Iterator[Town]:
    """For tests that leave its pipes, transmitters and alarms' places as they are."""
    with server.client() as client:
        yield Town.create(client, "Shared")


@pytest.fixture(scope="package")
def burst(shared_town: Town) -> Mapping[str, Any]:
    """The one located burst of `shared_town`."""
    return shared_town.locate_burst()
