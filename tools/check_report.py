#!/usr/bin/env python3
"""Opens an experiment's index.html in Chromium, offline, wide and narrow, uses every control, and takes screenshots.

    tools/check_report.py DIR SCREENSHOT_DIR

It needs chromium and chromedriver on PATH, or their paths in CHROMIUM and CHROMEDRIVER, and no Python package.
"""

import argparse
import base64
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

WIDTHS = {"wide": 1400, "narrow": 375}
TALLEST_SCREENSHOT = 8000
ARROW_RIGHT = "\ue014"
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
CLIPPED_LABELS = """return [...document.querySelectorAll('figure:not([hidden]) svg text')].filter((text) => {
  const [inner, outer] = [text, text.ownerSVGElement].map((element) => element.getBoundingClientRect());
  return inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.bottom > outer.bottom + 1;
}).map((text) => text.textContent)"""


class Browser:
    """As much of the WebDriver protocol as the check needs."""

    def __init__(self, address: str) -> None:
        self.address = address

    def send(self, path: str, body: dict[str, Any] | None, method: str = "POST") -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.address + path, data, {"Content-Type": "application/json"}, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as response:
            return json.load(response)["value"]

    def run(self, script: str, *arguments: object) -> Any:
        return self.send("/execute/sync", {"script": script, "args": arguments})

    def devtools(self, command: str, **parameters: object) -> Any:
        return self.send("/goog/cdp/execute", {"cmd": command, "params": parameters})

    def find(self, selector: str) -> list[str]:
        found = self.send("/elements", {"using": "css selector", "value": selector})
        return [next(iter(element.values())) for element in found]

    def click(self, selector: str) -> None:
        self.run("document.querySelector(arguments[0]).scrollIntoView({block: 'center'})", selector)
        self.send(f"/element/{self.find(selector)[0]}/click", {})

    def read(self, selector: str, key: str = "textContent") -> list[Any]:
        """A property of each visible element that matches."""
        script = "return [...document.querySelectorAll(arguments[0])].filter((e) => e.checkVisibility())"
        return list(self.run(script + ".map((e) => e[arguments[1]])", selector, key))


def program(name: str) -> str:
    return os.environ.get(name.upper()) or shutil.which(name) or sys.exit(f"{name} is not on PATH")


@contextmanager
def chromium() -> Iterator[Browser]:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    options = {"binary": program("chromium"), "args": FLAGS + ["--no-sandbox"] * is_root}
    capabilities = {"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}}
    with subprocess.Popen([program("chromedriver"), "--port=0"], stdout=subprocess.PIPE, text=True) as driver:
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout or [])
            browser = Browser(f"http://127.0.0.1:{next(port[1] for port in ports if port)}/session")
            browser.address += "/" + browser.send("", {"capabilities": {"alwaysMatch": capabilities}})["sessionId"]
            try:
                yield browser
            finally:
                browser.send("", None, "DELETE")
        finally:
            driver.terminate()


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"failed: {fault}")


def check_layout(browser: Browser, width: int) -> None:
    require(browser.run("return document.documentElement.scrollWidth") <= width, f"the page is over {width} px wide")
    clipped = browser.run(CLIPPED_LABELS)
    require(not clipped, f"labels leave their plots: {clipped}")


def check_choices(browser: Browser, section: str, width: int) -> None:
    """Every region and every group of curves has plots of its own. Ends on the first choices."""
    for name in ["region", "group"]:
        options = f"{section} select[name={name}] option"
        count = len(browser.find(options))
        shown = set()
        for index in range(count, 0, -1):
            if count > 1:
                browser.click(f"{options}:nth-child({index})")
            plots = browser.read(f"{section} .plots a", "href")
            require(len(plots) >= 4 and len(browser.read(f"{section} table")) == 3, f"{name} {index} is incomplete")
            shown.add(tuple(plots))
            check_layout(browser, width)
        require(len(shown) == count, f"the choice of {name} does not change the plots")


def check_viewer(browser: Browser, section: str, labels: list[str]) -> None:
    def picture(caption: str) -> str:
        shown = browser.read(f"{section} .showing")
        require(shown == [f"Showing {caption}"], f"expected {caption!r}, but the page says {shown}")
        require(all(browser.read(f"{section} .crop img", "naturalWidth")), f"{caption} does not load")
        return str(browser.read(f"{section} .crop img", "src")[0])

    browser.click(f"{section} select[name=method] option")
    image = picture(labels[0])
    browser.click(f"{section} button[name=reference]")
    reference = browser.run("return document.querySelector(arguments[0]).dataset.reference", f"{section} .viewer")
    require(picture("the reference") == reference, "the reference is not shown")
    browser.click(f"{section} .crop")
    require(picture(labels[0]) == image, "a click on the picture does not flip back")
    browser.click(f"{section} button[name=error]")
    error = browser.run("return document.querySelector(arguments[0]).dataset.error", f"{section} [data-error]")
    require(picture(f"the error of {labels[0]}") == error, "the error picture is not shown")
    browser.click(f"{section} button[name=error]")
    browser.click(f"{section} [data-step='-1']")
    picture(labels[-1])
    browser.click(f"{section} [data-step='1']")
    browser.send(f"/element/{browser.find(f'{section} .crops')[0]}/value", {"text": ARROW_RIGHT})
    picture(labels[1 % len(labels)])


def check_page(browser: Browser, summary: dict[str, Any], width: int) -> None:
    require(len(browser.find("script")) == 1, "a name has become a script")
    for number, scene in enumerate(summary["scenes"], 1):
        section = f"section:nth-of-type({number})"
        labels = [method["label"] for method in scene["methods"]]
        require(browser.read(f"{section} h2") == [scene["name"]], "the scene's name is not shown as it was given")
        require(browser.read(f"{section} tbody th") == 3 * labels, "the methods' names are not shown as given")
        require(all(browser.read(f"{section} .radii img", "naturalWidth")), "a picture of radii does not load")
        check_choices(browser, section, width)
        check_viewer(browser, section, labels)
        browser.click(f"{section} summary")
        require(len(browser.read(f"{section} dd")) > len(labels), "the settings do not open")
        check_layout(browser, width)
        browser.click(f"{section} summary")
    require(browser.run("return performance.getEntriesByType('resource').length") == 0, "the page loads another file")
    messages = browser.send("/se/log", {"type": "browser"})
    require(not messages, f"the console has messages: {messages}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", type=Path, help="the folder that `vcm experiment` wrote")
    parser.add_argument("screenshots", type=Path, help="the folder for wide.png and narrow.png")
    arguments = parser.parse_args()
    require((arguments.report / "index.html").is_file(), f"{arguments.report} holds no report")
    summary = json.loads((arguments.report / "summary.json").read_text(encoding="utf-8"))
    arguments.screenshots.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as empty, chromium() as browser:
        # Alone in a folder, the page cannot lean on the files that were beside it.
        page = Path(shutil.copy(arguments.report / "index.html", empty))
        for name, width in WIDTHS.items():
            browser.devtools(
                "Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False
            )
            browser.send("/url", {"url": page.as_uri()})
            check_page(browser, summary, width)
            height = min(
                browser.run("scrollTo(0, 0); return document.documentElement.scrollHeight"), TALLEST_SCREENSHOT
            )
            clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
            shot = browser.devtools("Page.captureScreenshot", captureBeyondViewport=True, clip=clip)
            path = arguments.screenshots / f"{name}.png"
            path.write_bytes(base64.b64decode(shot["data"]))
            print(f"{name}: passed; look at {path}")


if __name__ == "__main__":
    main()
