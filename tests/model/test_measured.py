import warnings
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

import ramseykit as rk

F, S = [0.5, 10.0, 1500.0, 2e4], [2500.25, 1200.5, 35.125, 0.75]
ROWS = "0.5,2500.25\n10,1200.5\n1500,35.125\n20000,0.75\n"
GERMAN = ROWS.replace(",", ";").replace(".", ",")


def read(tmp_path, content, **options):
    path = tmp_path / "spectrum.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return rk.MeasuredSpectrum.from_file(path, **{"units": "Hz", "sided": "one"} | options)


def kappa(spectrum, t):
    return rk.Sensor(rk.CSS(1), spectrum, rk.Collective()).coefficients(t).kappa[0, 0]


def with_columns(pattern):
    return "".join(pattern.format(k=k, f=f, s=s) + "\n" for k, (f, s) in enumerate(zip(F, S, strict=True)))


READABLE = {
    "bare": ROWS,
    "tabs": "f\tpsd\n" + ROWS.replace(",", "\t"),
    "spaces": "# frequency (Hz)   psd (Hz^2/Hz)\n" + with_columns("  {f:10}   {s:.6e}"),
    "decimal commas": "Frequenz;PSD\n" + GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": "".join('"{}","{}"\n'.format(*row.split(";")) for row in GERMAN.split()),
    "thousands": "0,5;2.500,25\n10;1.200,5\n1.500;35,125\n20.000;0,75\n",
    "byte-order mark": ROWS.encode("utf-8-sig"),
    "utf-16": ("Messung \u00e4\n" + GERMAN).encode("utf-16"),
    "utf-16 without a mark": ROWS.encode("utf-16-be"),
    "code page": ("Fr\u00e9quence;Densit\u00e9 (Hz\u00b2/Hz)\n" + GERMAN).encode("cp1252"),
    "crlf": ROWS.replace("\n", "\r\n"),
    "cr": ROWS.replace("\n", "\r"),
    "preamble": "sep=,\nQubit 1, run 7\nPoints,4\n\nf,psd\n" + ROWS + ",\nEnd of data\n",
    "comments": ROWS.replace("\n", "  # fine\n% note\n\n"),
    "units row": "frequency,psd\nHz,Hz^2/Hz\n" + ROWS,
    "extra columns": with_columns("{f},{s},0.1,ok"),
    "named columns": "index,psd error,PSD,Frequency [Hz]\n" + with_columns("{k},0.1,{s},{f}"),
    "swapped": "psd,frequency\n" + with_columns("{s},{f}"),
    "falling": "".join(reversed(ROWS.splitlines(keepends=True))),
    "zero frequency and a repeat": "0,99\n" + ROWS + "10,1200.5\n",
}


@pytest.mark.parametrize("kind", READABLE)
def test_files_as_people_save_them(tmp_path, kind):
    spectrum = read(tmp_path, READABLE[kind])
    assert (spectrum.frequencies.tolist(), spectrum.densities.tolist()) == (F, S)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no line holds two numbers"),
        ("1,2\n", "at least 2"),
        ("f,psd\n1,2\n3,-4\n", "line 3: .*negative"),
        ("1,2\n-3,4\n", "line 2: .*negative frequency"),
        (ROWS + "10,7.5\n", "line 5: duplicate .* line 2"),
        ("f,psd\nNaN,3\n" + ROWS, "line 2: 'NaN'"),
        ("f,psd\n#DIV/0!,3\n" + ROWS, "line 2: '#DIV/0!'"),
        (ROWS + "30000,\n", "line 5"),
        ("1;2\n3;oops\n5;6\n", "line 2: 'oops'"),
        ("1;2\n3;1e999\n", "line 2: .*finite"),
        ("1,000;2,500\n2,000;1,250\n", "line 1: .*ambiguous.*decimal="),
        ("1;0.5\n2;0,25\n", "line 2: .*decimal mark"),
        ("1,5,2,5\n2,5,1,5\n", "line 1: .*ambiguous"),
        ("f,psd\n1,5,2,5\n2,5,1,5\n", "line 2: it has 4 fields"),
        ("10,2.5\n1,000,1.5\n", "line 2: it has 3 fields"),
        ("f,psd a,psd b\n1,2.5,3\n2,3,4\n", "line 1: .*ambiguous.*columns="),
        (with_columns("{k},{f},{s}"), "row number"),
        ("f (kHz),psd\n" + ROWS, "line 1: .*kHz"),
        ("omega (rad/s),psd\n" + ROWS, "line 1: .*units='Hz'"),
        ("f,psd (dBc/Hz)\n" + ROWS, "line 1: .*pass density='dBc/Hz'"),
        ("f,noise (Hz/sqrt(Hz))\n" + ROWS, "line 1: .*pass density='Hz/sqrt"),
        (b"PK\x03\x04\x00\x00 a spreadsheet file", "not a text file"),
        ("1,2\n" * 200_001, "at most 200,000 rows"),
        (b" " * 20_000_001, "too large"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_refusals_name_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"spectrum.txt: .*{message}"):
        read(tmp_path, content)


def test_options_settle_what_the_file_leaves_open(tmp_path):
    text = "1,000;7;2,500\n2,000;7;1,250\n"
    assert read(tmp_path, text, columns=(0, 2), decimal=",").densities.tolist() == [2.5, 1.25]
    assert read(tmp_path, text, columns=(0, 2), decimal=".").densities.tolist() == [2500, 1250]


def test_units_and_sidedness_have_no_defaults():
    with pytest.raises(TypeError, match="units"):
        rk.MeasuredSpectrum(F, S)


def test_a_two_sided_table_may_list_both_signs():
    both = rk.MeasuredSpectrum([-2, -1, 0, 1, 2], [3, 4, 9, 4, 3], units="Hz", sided="two")
    assert (both.frequencies.tolist(), both.densities.tolist()) == ([1, 2], [4, 3])


@pytest.mark.filterwarnings("ignore:the measured spectrum stops")
def test_kappa_is_the_integral_of_the_log_log_interpolant():
    def integrand(f):
        return 4 * np.exp(np.interp(np.log(f), np.log(F), np.log(S))) * (np.sin(np.pi * f * 1e-3) / f) ** 2

    wanted = sum(
        quad(integrand, low, high, limit=500, epsrel=1e-12, epsabs=0)[0] for low, high in pairwise(F)
    )
    assert kappa(rk.MeasuredSpectrum(F, S, units="Hz", sided="one"), 1e-3) == pytest.approx(wanted, rel=1e-10)


def test_it_warns_only_when_an_end_matters():
    flat = rk.MeasuredSpectrum([1e-3, 1e8], [2.0, 2.0], units="Hz", sided="one")
    with warnings.catch_warnings(action="error"):
        assert kappa(flat, 1e-3) == pytest.approx(2 * np.pi**2 * 2.0 * 1e-3, rel=1e-5)
    for t, end in [(1e-8, "high end"), (100.0, "low end")]:
        with pytest.warns(UserWarning, match=end):
            kappa(flat, t)


@pytest.mark.parametrize("header", ["", "Frequency (Hz),PSD\n"])
@pytest.mark.parametrize(
    ("top", "rows"), [("1,", "10,3.5\n20,2.5\n40,1.5\n"), ("80", "40,1.5\n20,2.5\n10,3.5\n")]
)
def test_a_first_row_without_its_density_is_reported(tmp_path, header, top, rows):
    path = tmp_path / "noise.csv"
    path.write_text(f"{header}{top}\n{rows}")
    with pytest.raises(ValueError, match=f"line {1 + bool(header)}"):
        rk.MeasuredSpectrum.from_file(path, units="Hz", sided="one")


@pytest.mark.parametrize("top", ["3", "3,", "48000", "0,"])
def test_a_lone_number_that_is_no_frequency_of_the_table_is_passed_over(tmp_path, top):
    path = tmp_path / "noise.csv"
    path.write_text(f"{top}\n10,3.5\n20,2.5\n40,1.5\n")
    assert rk.MeasuredSpectrum.from_file(path, units="Hz", sided="one").frequencies.tolist() == [10, 20, 40]
