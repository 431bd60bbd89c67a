"""A recording's page in the browser, as its tests drive and read it."""

from django.test import Client
from playwright.sync_api import expect


class Viewer:
    def __init__(self, page, url, user):
        self.page, self.url = page, url
        client = Client()
        client.force_login(user)  # a second quicker than the form, which has its own tests
        page.context.add_cookies(
            [{"name": name, "value": each.value, "url": url} for name, each in client.cookies.items()]
        )

    def open(self, recording, suffix=""):
        self.page.goto(self.url + recording.get_absolute_url() + suffix)
        self.page.wait_for_selector("#review[data-drawn]")
        return self

    def shows(self, start_s, end_s):
        """Wait until every chart is drawn for this window."""
        expect(self.page.locator("#review")).to_have_attribute("data-drawn", f"{start_s:.1f},{end_s:.1f}")

    def says(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def ready(self):
        """Wait until the page has stood still for long enough to take a decision."""
        self.page.wait_for_selector("#review[data-ready]")
        return self

    def decide(self, *keys):
        for key in keys:
            self.ready().keys(key)

    def dialog(self, key):
        self.decide(key)
        dialog = self.page.locator("dialog[open]")
        expect(dialog).to_be_visible()
        return dialog

    def traces(self, chart):
        """A chart's named traces."""
        drawn = self.page.eval_on_selector(f"#{chart}", "chart => chart.data.map(({name, x, y}) => ({name, x, y}))")
        return {trace["name"]: trace for trace in drawn}

    def range(self, chart, axis="xaxis"):
        return self.page.eval_on_selector(f"#{chart}", "(chart, axis) => chart.layout[axis].range", axis)

    def point(self, chart, x, y=None):
        """Where on the screen a chart draws a value."""
        area = self.page.locator(f"#{chart} .nsewdrag").first
        area.scroll_into_view_if_needed()
        box, (left, right), (low, high) = area.bounding_box(), self.range(chart), self.range(chart, "yaxis")
        up = 0.5 if y is None else (y - low) / (high - low)
        return box["x"] + box["width"] * (x - left) / (right - left), box["y"] + box["height"] * (1 - up)

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=4)
        mouse.up()

    def click(self, place):
        self.page.mouse.click(*place)

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
