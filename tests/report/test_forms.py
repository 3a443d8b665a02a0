"""The report as text, JSON and Markdown."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from ramseykit.checks.check import Check, Headline, Limit, Printed, grid
from ramseykit.checks.running import run_check
from ramseykit.report import gallery
from ramseykit.report.markdown import headline_markdown, with_current_blocks
from ramseykit.report.outline import audit_counts, audit_sections
from ramseykit.report.records import read_report, record, report_json
from ramseykit.report.text import report_text
from ramseykit.report.typesetting import as_markdown

DOCS = Path(__file__).parents[2] / "docs"
PLAIN = Check("plain", "Equal.", [{}], lambda: 1.0, lambda: 1.0, topic="First topic")
PAPER = replace(PLAIN, audit=True, equations=("A3",))
SLIP = replace(PAPER, printed=Printed(lambda: 2.0, "a", "b"))
CHECKS = [
    replace(SLIP, name="slip"),
    replace(SLIP, name="earlier-slip", equations=("below 7",)),
    replace(SLIP, name="repeat", inherited_from="slip"),
    replace(SLIP, name="sign", convention="Another sign."),
    replace(SLIP, name="sign-again", convention="The same.", inherited_from="sign"),
    replace(PAPER, name="theirs", as_printed=True),
    replace(PAPER, name="ours"),
    PLAIN,
    Check(
        "series",
        "Nearly equal.",
        grid(t=[0.01, 0.02, 0.1]),
        lambda t: 1 + 2 * t**3,
        lambda t: 1.0,
        order=Limit(3, "t", within=0.01),
        topic="Second topic",
        headline=Headline("a | series", "the sum", "one qubit", {"t": 0.05}, "N = 1"),
    ),
]
FIRST_RELEASE = """{"format": 1, "kind": "ramseykit report", "versions": {}, "summary": {"erratum": 1},
 "checks": [{"name": "spectra", "claim": "c", "verdict": "erratum", "max_error": 1e-16, "tolerance": 1e-12,
 "problem": "", "equations": ["below 21"], "convention": "", "expected_order": null, "measured_order": null,
 "printed_error": 3.0, "example": null, "candidate_seconds": 1e-5, "reference_seconds": 1e-3}]}"""


@pytest.fixture(scope="module")
def results():
    return [run_check(check) for check in CHECKS]


def test_the_text_leads_with_the_approximations_and_ends_with_the_audit(results):
    text = report_text(results)
    places = [
        text.index(mark) for mark in ("a | series", "Second topic", "First topic", "Audit:", "9 checks:")
    ]
    assert places == sorted(places)
    assert text.splitlines()[2].split()[3:11] == ["the", "sum", "2.0e-03", "t^3", "t", "<=", "0.1,", "one"]
    assert next(line for line in text.splitlines() if "plain" in line).split()[-1] == "1.0e-12"
    assert (text.count("a | series"), report_text([*results, *results[:1] * 50]).count("a | series")) == (
        1,
        2,
    )


def test_only_independent_slips_make_the_headline(results):
    assert list(audit_counts(results).values()) == [1, 2, 1, 1, 0]
    sections = {name: [r.check.name for r in group] for name, group in audit_sections(results).items()}
    assert sections["What holds as printed"] == ["theirs"]
    assert sections["Independent slips"] == ["earlier-slip", "slip"]
    assert sections["Our own findings"] == ["ours"]
    assert audit_counts([replace(results[0], problem="wrong")])["independent_slips"] == 0


def test_json_names_the_source_of_an_inherited_slip(results):
    report = json.loads(report_json(results))
    assert [check["inherited_from"] for check in report["checks"]][:3] == [None, None, "slip"]
    assert [check["name"] for check in report["checks"] if check["speedup"]] == ["series"]
    assert (report["format"], report["summary"]["convention"], report["audit"]["independent_slips"]) == (
        2,
        2,
        2,
    )


def test_reports_of_both_formats_load_with_the_same_keys(results, tmp_path):
    (tmp_path / "old.json").write_text(FIRST_RELEASE)
    (tmp_path / "new.json").write_text(report_json(results))
    old, new = read_report(tmp_path / "old.json"), read_report(tmp_path / "new.json")
    assert new == json.loads(report_json(results))
    assert (old.keys(), old["checks"][0].keys()) == (new.keys(), record(results[0]).keys())
    assert old["checks"][0].items() >= json.loads(FIRST_RELEASE)["checks"][0].items()
    (tmp_path / "old.json").write_text('{"format": 1, "kind": "ramseykit report"}')
    with pytest.raises(ValueError, match="damaged"):
        read_report(tmp_path / "old.json")


def test_the_markdown_table_keeps_its_columns(results):
    assert (
        headline_markdown(results)
        .splitlines()[2]
        .startswith(r"| a \| series | the sum | 2.0e-03 | $t^{3}$ |")
    )
    with pytest.raises(ValueError, match="got 'other'"):
        with_current_blocks("<!-- generated: other -->\n<!-- end generated -->")


def test_the_page_on_quantum_noise_is_current():
    page = (DOCS / "findings" / "quantum-noise.md").read_text(encoding="utf-8")
    assert "| 1,000,000 |" in page
    assert page == with_current_blocks(page, DOCS / "findings")


def test_the_figures_are_computed_here_if_the_second_process_fails(monkeypatch):
    monkeypatch.setattr(gallery, "__name__", "no_such_module")
    monkeypatch.setattr(gallery, "computed_gallery", lambda: "computed here")
    with gallery.gallery_in_background() as finished:
        assert finished() == "computed here"


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("like N^(-3/4), with kappa_0^2.", r"like $N^{-3/4}$, with $\kappa_{0}^{2}$."),
        ("sqrt(log N) / N and (log N)^-2", r"$\sqrt{\log N}$ / N and $(\log N)^{-2}$"),
        ("a pixel, W_-1 and Gamma(s + 1)^(1/4)", r"a pixel, $W_{-1}$ and $\Gamma(s + 1)^{1/4}$"),
        ("psi^(3), Jx^2 and sqrt N", r"$\psi^{(3)}$, $J_{x}^{2}$ and $\sqrt{N}$"),
        ("<Jy> | $5", r"&lt;Jy> \| \$5"),
    ],
)
def test_symbols_are_typeset_and_words_are_not(plain, typeset):
    assert as_markdown(plain) == typeset
