"""The pages as headless Chromium lays them out and prints them."""

import html
import itertools
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from benchmarks.instances import make, triangular
from fuzzyfreight import Problem, load
from fuzzyfreight._report import write_comparison_report, write_report
from fuzzyfreight_workers import solve
from fuzzyfreight_workers.local import compare
from tests.client.report.networks import chain, many_stores, named_everywhere, six_days, two_weeks
from tests.client.report.reading import HOSTILE, ROOT, paper, small
from tests.support.tools import require_tool

RELIEF = ROOT.parent / "shared" / "cases" / "relief" / "madagascar.json"
LONG = ["W" * 1000, "Depot by the old mill " * 9, "東京都" * 30, "مخزن " * 20, "i" * 200]
WIDTHS = {"desk": 1200, "paper": 680, "phone": 380}  # A4 within its margins is 680 px.
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-first-run",
    "--no-proxy-server",
]


def wide():
    costs, supply, demand = make("cities", 100, 10_000)
    return Problem(costs=triangular(costs), supply=1.05 * supply, demand=demand)


def named(names):
    """Each source serves one destination, and has some left."""
    count = len(names)
    return Problem(
        costs=2 - np.eye(count), supply=[2e6] * count, demand=[1e6] * count, sources=names, destinations=names
    )


def two_objectives():
    costs = triangular(np.random.default_rng(1).integers(1e5, 9e5, (2, 8, 14)).astype(float))
    return Problem(objectives={"cost": costs[0], "hours": costs[1]}, supply=[20] * 8, demand=[10] * 14)


CASES = {
    "grocer": (lambda: load(ROOT / "examples" / "grocer.json"), {"cost_range": 3, "budget": 15_800}),
    "relief": (lambda: load(RELIEF), {"cost_range": 3, "budget": 15_770_000}),
    "paper": (lambda: paper("rathi"), {"method": "absolute-point"}),
    "comparison": (lambda: paper("aini"), None),
    "objectives-compared": (lambda: paper("leema"), None),
    "front": (two_objectives, {"pareto": True}),
    "sampled-front": (lambda: paper("leema"), {"pareto": True}),
    "wide": (wide, {}),
    "long-names": (lambda: named(LONG), {}),
    "network": (lambda: load(ROOT / "examples" / "network"), {"hedge": True, "budget": 330_000}),
    "dates": (six_days, {}),
    "legs": (two_weeks, {}),
    "long-chain": (lambda: chain(LONG), {}),
    "stores": (lambda: many_stores(20_000), {}),
    "long-named-network": (lambda: named_everywhere([name[:900] for name in LONG]), {}),
    "hostile-network": (lambda: named_everywhere(HOSTILE), {}),
    "hostile": (lambda: named(HOSTILE), {}),
    "vast": (lambda: small(costs=[[[4e30, 5e30, 8e30], 7e30], [None, 3e-9]]), {"budget": 1e33}),
}
NAMES = [name for name in CASES if name != "relief" or RELIEF.exists()]


def chromium(page, *options):
    program = require_tool("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # It will not start otherwise.
    command = [program, "--headless", "--disable-gpu", f"--user-data-dir={page.parent / 'profile'}", *OFFLINE, *as_root]
    done = subprocess.run([*command, *options, page.as_uri()], capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    require_tool("chromium", "chromium-browser", "google-chrome")
    folder = tmp_path_factory.mktemp("pages")
    for name in NAMES:
        problem, options = CASES[name][0](), CASES[name][1]
        if options is None:
            write_comparison_report(list(compare(problem)), folder / f"{name}.html", problem=problem, title=name)
        else:
            write_report(solve(problem, **options), folder / f"{name}.html", problem=problem, title=name)
    return folder


@pytest.fixture(scope="module")
def seen(pages):
    """One start of the browser measures every page at every width."""
    frames = []
    for name, (screen, width) in itertools.product(NAMES, WIDTHS.items()):
        source = (pages / f"{name}.html").read_text("utf-8")
        if screen == "paper":
            source = source.replace("@media print {", "@media all { html { scrollbar-width: none; }")
        frames.append(f'<iframe name="{name} {screen}" width="{width}" srcdoc="{html.escape(source)}"></iframe>')
    script = Path(__file__).with_name("measure.js").read_text()
    (pages / "all.html").write_text(f'<meta charset="utf-8"><script>{script}</script>{"".join(frames)}', "utf-8")
    return json.loads(html.unescape(re.search(r"<pre>(\{.*)</pre>", chromium(pages / "all.html", "--dump-dom"))[1]))


@pytest.mark.parametrize("screen", WIDTHS)
@pytest.mark.parametrize("name", NAMES)
def test_nothing_is_cut_off_or_written_over(seen, name, screen):
    page = seen[f"{name} {screen}"]
    assert page["styled"]
    assert page["bands"] > 0
    assert (page["clipped"], page["colliding"], page["tooWide"]) == ([], [], False)
    assert screen == "phone" or not page["scrolling"]


def test_nothing_is_fetched_and_names_run_nothing(seen):
    assert {name: page["foreign"] for name, page in seen.items() if page["foreign"]} == {}
    assert seen["hostile desk"]["title"] == "Shipping plan: hostile"
    assert all(name in seen["hostile desk"]["text"] for name in HOSTILE)


def test_twenty_thousand_stores_stay_on_a_small_page(pages, seen):
    assert (pages / "stores.html").stat().st_size < 300_000
    assert "Only 20 of the 20,020 legs are drawn as lines." in seen["stores desk"]["text"]
    assert len(seen["stores desk"]["text"].splitlines()) < 250


def test_a_million_lanes_stay_small_and_print_on_a_few_sheets(pages, seen):
    assert (pages / "wide.html").stat().st_size < 100_000
    assert f"Only the {seen['wide desk']['bands']} largest of 10," in seen["wide desk"]["text"]
    chromium(pages / "wide.html", f"--print-to-pdf={pages / 'wide.pdf'}")
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (pages / "wide.pdf").read_bytes())) <= 7
