"""Somebody who uses the explorer's page, in headless Chromium."""

import contextlib
import json
import re
from pathlib import Path
from urllib.parse import urlencode

from support import ROOT

DESKTOP, PHONE = {"width": 1100, "height": 700}, {"width": 375, "height": 667}
WEST, EAST = {"lat": 49.409, "lon": 8.665}, {"lat": 49.409, "lon": 8.70}
ENDS = {"start": {"point": WEST}, "end": {"point": EAST}}
ROUTE = {"route": ENDS, "steps": True}


class Visitor:
    def __init__(self, page):
        self.page = page

    def __getattr__(self, name):
        return getattr(self.page, name)

    def answer(self, wanted=""):
        """Once it holds that text."""
        result = self.locator("#result[aria-busy=false]", has_text=wanted)
        return " ".join(result.inner_text().split())

    def query(self):
        return json.loads(self.text_content("#json"))

    def on_map(self, code):
        settled = "map.triggerRepaint(); await map.once('idle');"
        return self.evaluate(
            f"import('./map.js').then(async ({{map}}) => {{{settled} return {code}}})"
        )

    def drawn(self, layer, name):
        features = f"map.queryRenderedFeatures({{layers: ['{layer}']}})"
        return {*self.on_map(f"{features}.map((one) => one.properties.{name})")}

    def click_at(self, lat, lon):
        x, y = self.on_map(f"Object.values(map.project([{lon}, {lat}]))")
        self.click("#map canvas", position={"x": x, "y": y})

    def enter(self, label, text, key="Tab"):
        field = self.get_by_label(label).first
        field.fill(text)
        field.press(key)

    def download(self, form):
        with self.expect_download() as download:
            self.click(f"#downloads >> text={form}")
        return Path(download.value.path()).read_text("utf-8-sig")

    def copy(self, form):
        self.click(f"#copies >> text={form}")
        return self.text_content("#snippet")

    def notices(self, wanted=""):
        """Once they hold that text."""
        return " ".join(self.locator("#notices", has_text=wanted).text_content().split())

    def drop(self, **files):
        """By their names, with _ for the dot."""
        transfer = self.evaluate_handle("new DataTransfer()")
        for name, text in files.items():
            add = "(all, [name, text]) => all.items.add(new File([text], name))"
            transfer.evaluate(add, [name.replace("_", "."), text])
        self.dispatch_event("#map", "drop", {"dataTransfer": transfer})

    def barriers(self):
        self.evaluate((ROOT / "tests/npm/node_modules/axe-core/axe.min.js").read_text())
        found = self.evaluate("axe.run()")["violations"]
        return [(one["id"], node["html"]) for one in found for node in one["nodes"]]


@contextlib.contextmanager
def visiting(browser, url, query=None, size=DESKTOP, token=None):
    """Fails if the page asks any other address, or has an error."""
    page, faults = browser.new_page(viewport=size), []
    page.set_default_timeout(90_000)
    page.route(re.compile(f"^(?!{re.escape(url)})http"), lambda r: faults.append(r) or r.abort())
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: line.text.startswith("Error") and faults.append(line.text))
    page.goto(url + (f"#{urlencode({'query': json.dumps(query)})}" if query else ""))
    try:
        for typed in ["wrong", token] if token else ():
            page.wait_for_selector(
                f"#refused:{'visible' if typed == token else 'not(:visible)'}", state="attached"
            )
            page.fill("#token", typed)
            page.press("#token", "Enter")
        (visitor := Visitor(page)).answer()
        yield visitor
    finally:
        page.close()
    assert not faults
