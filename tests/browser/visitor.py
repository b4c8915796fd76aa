"""A person at a browser, who notices every console error and every request to another host."""

import re
import shutil
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from playwright.sync_api import Browser, ConsoleMessage, Locator, Page, Playwright, Request, expect

Language = Literal["en", "zh"]
LANGUAGES: tuple[Language, ...] = ("en", "zh")
DESKTOP, LAPTOP, PHONE = (1920, 1080), (1366, 768), (390, 844)
TIMEOUT_MS = 60_000  # a first locate compiles its kernels

_AXE = Path(__file__).parents[2] / "frontend/node_modules/axe-core/axe.min.js"
_SERIOUS_FINDINGS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(({impact}) => impact === "serious" || impact === "critical")
    .map(({id, nodes}) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)"""
# The address bar's pop-ups cost a second of CPU for each visitor. The list replaces Playwright's, so it repeats that.
_UNWANTED = (
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "AimEnabled", "LensOverlay"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints", "PreconnectToSearch"),
)
_BUSY = ".waiting, [aria-busy=true]"
_TWO_FRAMES = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done, 50))))"


def launch(playwright: Playwright) -> Browser:
    """The system's Chromium, or else Playwright's. No name resolves, so a stray request is seen and goes nowhere."""
    only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    expect.set_options(timeout=TIMEOUT_MS)
    options = [only_loopback, "--no-proxy-server", "--disable-gpu", f"--disable-features={','.join(_UNWANTED)}"]
    return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=options)


class Visitor:
    """Names are given in both languages, and the one that this visitor reads is used."""

    def __init__(self, browser: Browser, url: str, language: Language, size: tuple[int, int] = LAPTOP) -> None:
        self.url, self.language = url.rstrip("/"), language
        self.context = browser.new_context(
            base_url=self.url,
            locale={"en": "en-GB", "zh": "zh-CN"}[language],
            timezone_id="America/Denver",  # no test network's, so a time shown in the browser's zone is noticed
            viewport={"width": size[0], "height": size[1]},
            reduced_motion="reduce",  # without a GPU, every frame of an animation is paid for
        )
        self.context.set_default_timeout(TIMEOUT_MS)
        self.page: Page = self.context.new_page()
        self._problems: list[str] = []
        self._allowed: list[str] = []
        self.context.on("request", self._check_host)
        self.page.on("console", self._check_console)
        self.page.on("pageerror", lambda error: self._problems.append(f"uncaught: {error.stack or error}"))

    def _check_host(self, request: Request) -> None:
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self._problems.append(f"request to another host: {request.url}")

    def _check_console(self, message: ConsoleMessage) -> None:
        if message.type == "error":
            self._problems.append(f"console: {message.text} {message.location.get('url', '')}")

    def allow(self, pattern: str) -> None:
        """Expect console errors that match, such as "status of 400" for a form that the test fills in wrongly."""
        self._allowed.append(pattern)

    def problems(self) -> list[str]:
        return [text for text in self._problems if not any(re.search(pattern, text) for pattern in self._allowed)]

    def sign_in(self, user: str, password: str) -> None:
        answer = self.context.request.post("/api/v1/sign-in/", data={"username": user, "password": password})
        assert answer.ok, answer.text()

    def open(self, path: str) -> None:
        self.page.goto(path)
        self.settle()

    def follow(self, path: str) -> None:
        """Go to a page as a link inside the application does, which is cheaper than opening it."""
        self.page.evaluate("path => { history.pushState(null, '', path); dispatchEvent(new Event('popstate')) }", path)
        self.page.evaluate(_TWO_FRAMES)
        self.settle()

    def reload(self) -> None:
        self.page.reload()
        self.settle()

    def settle(self) -> None:
        """Until the page has its heading, nothing is loading and the map has its tiles."""
        expect(self.page.locator("h1").first).to_be_visible()
        self.page.evaluate(_TWO_FRAMES)  # maps and requests start just after the first paint
        expect(self.page.locator(_BUSY)).to_have_count(0)

    def t(self, en: str, zh: str) -> str:
        return zh if self.language == "zh" else en

    def role(self, role: Any, en: str, zh: str) -> Locator:
        return self.page.get_by_role(role, name=self.t(en, zh), exact=True)

    def button(self, en: str, zh: str) -> Locator:
        return self.role("button", en, zh)

    def link(self, en: str, zh: str) -> Locator:
        return self.role("link", en, zh)

    def field(self, en: str, zh: str) -> Locator:
        return self.page.get_by_label(self.t(en, zh), exact=True)

    def text(self, en: str, zh: str) -> Locator:
        """The first element that holds these words."""
        return self.page.get_by_text(self.t(en, zh)).first

    def drop(self, en: str, zh: str, name: str, content: bytes) -> None:
        """Give a file to the drop box with this label."""
        box = self.field(en, zh).and_(self.page.locator("input[type=file]"))
        box.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def accessibility_findings(self) -> list[str]:
        """What axe rates as serious or critical on the page as it now stands."""
        self.settle()
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(_AXE.read_text() + ";0")
        return list(self.page.evaluate(_SERIOUS_FINDINGS))

    def check_accessibility(self) -> None:
        findings = self.accessibility_findings()
        assert not findings, f"{self.page.url}\n" + "\n".join(findings)
