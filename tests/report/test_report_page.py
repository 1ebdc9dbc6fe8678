import base64
import contextlib
import html
import itertools
import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys

import pytest

from ssmc.report.answers import closing_lines
from ssmc.report.page import write_report
from ssmc.report.style import save
from ssmc.report.tables import MOST_ROWS, tables
from ssmc.report.units import USUAL, printed_unit
from ssmc.study import load_study

QUIET = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
QUIET += " --disable-component-update --disable-sync"


class Browser:
    """Chromium's DevTools protocol over two pipes, which needs no driver and no socket."""

    def __init__(self, commands, replies):
        self.commands, self.replies, self.unread = commands, replies, b""
        self.ids, self.events, self.session = itertools.count(), [], {}
        page = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **page)
        for domain in ("Page", "Network", "Log"):
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.replies], [], [], 120)[0], "Chromium does not answer"
            chunk = os.read(self.replies, 1 << 20)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        message = {"id": next(self.ids), "method": method, "params": params, **self.session}
        os.write(self.commands, json.dumps(message).encode() + b"\0")
        while (reply := self.receive()).get("id") != message["id"]:
            pass
        return reply["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path, width=1280, height=800):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()

    def value(self, expression):
        found = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return found["result"]["value"]

    def each(self, selector, expression):
        return self.value(f"[...document.querySelectorAll('{selector}')].map(e => {expression})")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        assert os.environ.get("CI") != "true", "CI must have Chromium"
        pytest.skip("Chromium is not installed")
    flags = [*QUIET.split(), "--remote-debugging-pipe", *["--no-sandbox"] * (os.geteuid() == 0)]
    flags.append(f"--user-data-dir={tmp_path_factory.mktemp('profile')}")
    # Chromium reads commands from descriptor 3, and replies on 4.
    with subprocess.Popen(
        ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            yield Browser(process.stdin.fileno(), process.stdout.fileno())
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_the_page_works_alone_and_offline(swept, browser, tmp_path):
    troubled = swept("troubled")
    alone = tmp_path / "mailed.html"
    shutil.copy(troubled.report(), alone)
    browser.open(alone)
    requests = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert not browser.seen("Log.entryAdded")
    assert browser.each("figure", "e.id") == list(troubled.charts)
    assert all(browser.each("img", "e.complete && e.naturalWidth >= 700 && e.alt.length > 0"))
    sections = ["answers", "transport", "gamma", "convergence", "distributions", "repeat"]
    assert browser.each("section", "e.id") == sections
    assert browser.each("nav a", "e.hash.slice(1)") == sections


def test_the_first_screen_has_the_answers(swept, browser):
    troubled = swept("troubled")
    browser.open(troubled.report())
    first = ".card, #safe_gamma, #warnings li:first-child"
    assert all(browser.each(first, "e.getBoundingClientRect().bottom < innerHeight"))
    converged = int(troubled.tree["converged"].sum())
    gamma, convergence, _ = browser.each(".card strong", "e.innerText")
    assert convergence == f"{converged} of 8 points converged"
    assert closing_lines(troubled.store)[1] == f"Safe Γ, policy “constant”: {gamma}"
    assert browser.each("#warnings li", "e.innerText") == [
        warning.replace("`", "") for warning in troubled.warnings
    ]
    rows = browser.each("#results tbody tr", "[...e.cells].map(cell => cell.innerText)")
    mobility = [troubled.tree[f"mobility{s}"][0, 0, 0].item() * 1e4 for s in ("", "_stderr")]
    assert rows[0][:2] == ["2000", "0"]
    assert list(map(float, rows[0][3].split("±"))) == pytest.approx(mobility, abs=mobility[1] / 3)
    assert rows[2][2] == "–"  # nothing drifts at zero field
    assert [row[-1] for row in rows[5:]] == ["failed", "no steady state", "no steady state"]
    struck = browser.each("#results td.measured", "getComputedStyle(e).textDecorationLine")
    assert struck.count("line-through") == 10 and struck[0] == "none"


def test_names_stay_text_in_the_browser(swept, browser):
    browser.open(swept("troubled").report())
    assert browser.each("h1", "[e.innerText, e.childElementCount]") == [["<b>$a^$ & co", 0]]
    assert browser.each("i, u, s, script", "e.tagName") == []
    text = browser.value("document.body.textContent")
    assert all(name in text for name in ("<i>$b^$", "_<u>$c^$", "<s>no</s>"))


@pytest.mark.parametrize("width", [390, 1280])
def test_the_page_fits_the_window(swept, browser, width):
    browser.open(swept("troubled").report(), width)
    browser.each("details", "e.open = true")
    assert browser.value("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("name", ["troubled", "point"])
def test_pdfs_have_fonts_that_journals_take(swept, name):
    pdfs = [path.read_bytes() for path in swept(name).report().parent.glob("figures/*.pdf")]
    assert pdfs and all(b"/FontFile2" in pdf and b"/Type3" not in pdf for pdf in pdfs)


def test_the_study_on_the_page_repeats_the_run(swept, tmp_path):
    troubled = swept("troubled")
    address = re.search(r'download="study.yaml" href="(.*?)"', troubled.report().read_text("utf-8"))
    (tmp_path / "study.yaml").write_bytes(base64.b64decode(address[1].partition(",")[2]))
    repeated = load_study(tmp_path / "study.yaml").resolved()
    assert json.dumps(repeated) == troubled.tree.attrs["study"]


def test_ten_thousand_points_make_a_bounded_page(swept, tmp_path):
    large = swept("large")
    # Only these are worth their time: the others show a few points, whatever the sweep's size.
    figures = shutil.copytree(swept("troubled").report().with_name("figures"), tmp_path / "figures")
    for name in (
        "transport_map",
        "precision_map",
        "gamma_verdicts",
        "transport_vs_doping",
    ):
        assert save(large.figure(name), figures, name).with_suffix(".pdf").stat().st_size < 1e6
    assert all(len(chart.selection.series) <= 28 for chart in large.charts.values())
    write_report(large.store, figures, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert len(page) < 8e6 and page.count("<tr") <= 6 * (MOST_ROWS + 1)
    assert "9,800 more rows" in page and "of the 10,000 points" in page
    statuses = tables(large.results)["results"].columns[-1].cells
    assert {"converged", "failed", "no steady state"} <= set(statuses)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("failed", "failed: no luck"),
        ("runaway", "0 of 2 points converged"),
        ("runaway-search", "0 of 2 points converged"),
    ],
)
def test_a_sweep_without_results_still_gets_its_report(swept, name, words):
    assert words in html.unescape(swept(name).report().read_text("utf-8"))


def test_a_missing_figure_is_an_error(swept, tmp_path):
    with pytest.raises(FileNotFoundError):
        write_report(swept("point").store, tmp_path, tmp_path / "report.html")


def test_the_page_needs_neither_matplotlib_nor_xarray():
    code = "import sys, ssmc.report.page; print({'matplotlib', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_units_follow_the_size_of_the_values():
    assert USUAL["mean_energy"].fitted(2.5)[1:] == ("eV", 1)
    assert USUAL["drift_velocity"].fitted(1.2e5)[1:] == ("10⁷ cm/s", pytest.approx(1e-5))
    assert [printed_unit(unit) for unit in ("kg/m^3", "m^-3", "1")] == ["kg/m³", "m⁻³", ""]
