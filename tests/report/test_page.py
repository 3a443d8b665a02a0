import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from ramseykit.checks.catalogue import CATALOGUE, selected
from ramseykit.checks.running import Result, run_check
from ramseykit.report.gallery import Gallery
from ramseykit.report.page import report_html

HOSTILE = '</p><script>document.title = "taken"</script><img src=x>'

# Appended to the page: works the filters as a reader would, and writes down what it saw.
PROBE = """<script>addEventListener("load", () => {
  const visible = () => [...document.querySelectorAll("article")].filter(a => a.offsetHeight)
    .map(a => a.dataset.verdict);
  const seen = {all: visible(), title: document.title};
  seen.broken = [...document.images].filter(i => !i.naturalWidth).length;
  document.querySelector('[data-show="erratum"]').click();
  seen.errata = visible();
  const search = document.getElementById("search");
  search.value = "TAIL";
  search.dispatchEvent(new Event("input"));
  seen.searched = visible();
  document.body.textContent = JSON.stringify(seen);
})</script>"""


@pytest.fixture(scope="module")
def results():
    found = [run_check(check) for check in selected("polygamma")]
    return [*found, Result(replace(found[0].check, name=HOSTILE, claim=HOSTILE), HOSTILE)]


@pytest.fixture
def chromium(request):
    found = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not found:
        (pytest.fail if request.config.getoption("--require-browser") else pytest.skip)(
            "Chromium is not installed"
        )
    return found


def test_the_page_is_self_contained_and_escaped(results):
    page = report_html(results)
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert HOSTILE not in page
    assert page.index("1 of") < page.index("<article")


def test_the_page_opens_on_the_approximations_and_ends_on_the_audit(results):
    page = report_html([*results, *map(run_check, selected("closed-form"))], Gallery([["a <b>", "data:,"]]))
    places = [page.index(mark) for mark in ('id="headline"', 'id="topic-1"', 'id="audit"', "a &lt;b&gt;")]
    assert places == sorted(places)


def test_every_formula_can_be_typeset():
    errata = [Result(check, "") for check in CATALOGUE if check.printed]
    assert report_html(errata).count("image/svg+xml") == 2 * len(errata)


def test_the_filters_work_in_a_browser(results, chromium, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report_html(results) + PROBE, encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --dump-dom" + " --no-sandbox" * (
        os.name == "posix" and os.geteuid() == 0
    )
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    if "sandbox" in run.stderr.lower() and not run.stdout:
        pytest.skip("Chromium cannot start its sandbox here")
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", run.stdout, re.S)[1]))
    verdicts = [result.verdict for result in results]
    assert sorted(seen["all"]) == sorted(verdicts)
    assert seen["errata"] == ["erratum"] * verdicts.count("erratum")
    assert (seen["searched"], seen["broken"], seen["title"]) == (
        ["erratum"],
        0,
        "ramseykit validation report",
    )
