"""Imitation exports. Each is read rightly, or refused with the cause; where arguments can mend it, they do."""

# ruff: noqa: E501

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ramseykit as rk

F = np.geomspace(10.5, 1e5, 12)
S = 1e4 / F + 0.25  # one-sided, in Hz^2/Hz
CARRIER = 4.29e14
IN_DENSITY = {
    "Hz^2/Hz": S,
    "Hz/sqrt(Hz)": S**0.5,
    "(rad/s)^2/Hz": 4 * np.pi**2 * S,
    "(rad/s)/sqrt(Hz)": 2 * np.pi * S**0.5,
    "(rad/s)^2/(rad/s)": 2 * np.pi * S,
    "rad^2/Hz": S / F**2,
    "rad/sqrt(Hz)": S**0.5 / F,
    "dBrad^2/Hz": 10 * np.log10(S / F**2),
    "dBc/Hz": 10 * np.log10(S / F**2 / 2),
    "1/Hz": S / CARRIER**2,
    "1/sqrt(Hz)": S**0.5 / CARRIER,
}
IN_UNITS = {"Hz": F, "kHz": F / 1e3, "MHz": F / 1e6, "GHz": F / 1e9, "rad/s": 2 * np.pi * F}
FRAME = pd.DataFrame({"frequency": F, "psd": S})


def rows(*columns, separator=",", form="{:.12e}"):
    return "".join(
        separator.join(map(form.format, row)) + "\n" for row in zip(*(columns or (F, S)), strict=True)
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


def read(folder, text, **options):
    (folder / "export.txt").write_text(text, encoding="utf-8")
    return rk.MeasuredSpectrum.from_file(folder / "export.txt", **{"units": "Hz", "sided": "one"} | options)


def assert_right(spectrum):
    unit = 2 * np.pi if spectrum.units == "rad/s" else 1
    assert_allclose([spectrum.frequencies / unit, spectrum.densities / unit**2], [F, S], rtol=1e-6)


def arguments(density):
    return {"density": density, "carrier": CARRIER if density.startswith("1/") else None}


HARMLESS = [
    "Frequency (Hz),Logger 1 PSD (Hz^2/Hz)", "Frequency [Hz],PSD [Hz²/Hz]", "f,Pxx", "x,y", "Var1,Var2", "0,1",
    "Frequency_Hz_,PSD_Hz_2_Hz_", "Frequency..Hz.,PSD..Hz.2.Hz.", "freq_hz,psd_hz2_per_hz", "fHz,Sf",
    "f / Hz,S / (Hz^2 Hz^-1)", r"$f$ (Hz),$S_\nu(f)$ ($\mathrm{Hz}^2/\mathrm{Hz}$)", "f,S(f)", "f,PSD (Hz**2/Hz)",
    "Frequency,Trace 1", "Untitled,Untitled 1", "X_Value,Untitled,Comment", "Frequency,Channel A", "f,Q1",
    "Frequency,PSD (qubit 3)", "Frequency,PSD (measured)", "f,PSD (Q2)", "f,PSD at 20 mK", "f,PSD (20 mK)",
    "Fourier frequency (Hz),Frequency noise (Hz^2/Hz)", "Frequency (Hz),Frequency noise PSD", "f,PSD (Hz)",
    "Frequency,Power spectral density", "Frequency,Analog PSD", "Frequency,PSD (log binned)", "Frequency,Power",
    "Frequency,Amplitude (Hz^2/Hz)", "Frequency,Flux noise (Hz^2/Hz)", "f,one-sided PSD", "omega/2pi (Hz),S",
    "Fréquence (Hz),Densité spectrale", "Frequenz in Hz,Leistungsdichte", "频率 (Hz),功率谱密度", "Частота (Гц),СПМ",
    "Frequency,PSD\nHz,Hz^2/Hz", "Frequency,PSD\n[Hz],[Hz^2/Hz]\n,cooldown 2", "Frequency,PSD\n---------,---",
    "# Second cooldown, RBW 1 kHz", "# RBW = 1kHz, VBW = 300 Hz, span 100 kHz", "# RBW (kHz): 1", "Span,10,100000",
    "# PSD of qubit 1, measured Monday", "# Time of run, Monday", "Measured by the night shift, Tuesday",
    "# Frequency noise of a flux qubit at 5.1 GHz and 20 mK", "# Qubit frequency in GHz: 5.1", "# 1/f noise",
    "# Ref level -10 dBm, attenuation 20 dB", "Center Freq,1.5,GHz\nRef Level,-10,dBm\nx-Axis,LOG\nx-Unit,Hz\nValues,12",
    "Start Frequency (kHz),0.01\nDATA", "Points,Span\n12,100000\nFrequency,PSD", "# converted from dBc/Hz to Hz^2/Hz",
    "! FREQ UNIT Hz\n! DATA UNIT Hz^2/Hz\nBEGIN", "X Axis Units,Hz\nY Axis Units,Hz^2/Hz", "# Units: Hz, Hz^2/Hz",
    "# Unit under test: laser 2", "# log file written by the data logger", "# Phase noise analyzer\nf,S (Hz^2/Hz)",
    "# noise floor 3 Hz/sqrt(Hz)", "# 2024-03-01 12:00:05, 100 averages, Hann window", "12", "12,2", "Qubit 1, run 7",
    "# Drive power: -20 dBm\n# Bias 0.3 V", "# sampled at 200 kHz", "Scale,10,dB/div\nf,psd", "Date,01/02/2024",
    "# Frequency (Hz) PSD (Hz^2/Hz)", "% Frequency (Hz); PSD (Hz^2/Hz)", "# f/Hz  psd", "Power (dBm),-10\nf,psd",
    "Frequency (Hz) - Plot 0,PSD - Plot 0", "Bin frequency (Hz),PSD", "f,PSD (1-sided)", "f,PSD (N=100)", "f,welch",
    "# 10Hz..100kHz", "# x: frequency [Hz]\n# y: PSD [Hz^2/Hz]", "# Units: SI", "# Linear power scale", "# Sweep type: log",
    "# one-sided PSD, S(f) in Hz^2/Hz, f in Hz", "# Span (kHz): 100, Fs (kHz): 250", "# Fourier frequency",
    "# Scale factor: 1.0", "# http://example.org/data/hz", "# RBW (kHz): auto", "# Operator: (W. Lab)",
    "X Axis,Frequency", "# Second cooldown", "Time,12:00:05", "# Sample A", "# Noise spectrum", "Qubit,Alice",
    "Temperature unit,K\nf,psd", "# 10 kHz low-pass filter (2 dB loss)", "# Data taken with the laser unit (1550 nm)",
]  # fmt: skip


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("top", HARMLESS)
def test_words_that_agree_or_state_nothing(folder, top, separator):
    if top in ("12,2", "0,1", "Points,Span\n12,100000\nFrequency,PSD"):
        top = top.replace(",", separator)
    assert_right(read(folder, top + "\n" + rows(separator=separator)))


STATED_DENSITIES = {
    "Hz/sqrt(Hz)": [
        "f,Noise (Hz/Hz^0.5)", "f,Noise (Hz/√Hz)", "f,Hz/rtHz", "f,noise [Hz Hz^-1/2]", "f,noise (Hz/Hz^(1/2))",
        "f,Amplitude spectral density", "f,ASD", "f,LSD", "f,asd_hz_per_rthz", "f,NoiseHzPerSqrtHz", "f,sqrt(PSD)",
        "# Frequency (Hz)  Frequency noise (Hz/sqrt(Hz))", "# Linear spectral density", "f,noise (Hz rms/root Hz)",
        "f,S\nHz,Hz/sqrt(Hz)", r"f,$\mathrm{Hz}/\sqrt{\mathrm{Hz}}$", "# second column in hertz per root hertz",
    ],
    "rad^2/Hz": ["f,Phase noise (rad^2/Hz)", "f,S_phi", "f,Sφ(f)", "f,phase PSD", "Y Unit: rad²/Hz", "# Phase noise"],
    "dBc/Hz": [
        "Offset (Hz),L(f) (dBc/Hz)", "Offset Frequency,L(f)", "f,SSB phase noise", "f,pn_dbc_hz", "y-Unit,dBc/Hz",
        "Carrier Frequency (Hz),1.0e10\nCarrier Power (dBm),3.2\nOffset (Hz),Phase Noise (dBc/Hz)",
        "# Column 2: dBc/Hz", "# Trace 1 dBc/Hz",
    ],
    "dBrad^2/Hz": ["f,Sphi (dB rad^2/Hz)"],
    "rad/sqrt(Hz)": ["f,phase (rad/√Hz)"],
    "(rad/s)^2/Hz": ["f,PSD ((rad/s)^2/Hz)", "f,PSD [rad^2/s^2/Hz]", "f,S (rad^2 s^-2 Hz^-1)", "f,S (rad^2/s)"],
    "(rad/s)/sqrt(Hz)": ["f,noise (rad/s/sqrt(Hz))"],
    "(rad/s)^2/(rad/s)": ["f,PSD ((rad/s)^2/(rad/s))"],
    "1/Hz": ["f,Sy (1/Hz)", "f,S_y(f)", "f,Fractional frequency PSD", "f,PSD [Hz^-1]"],
    "1/sqrt(Hz)": ["f,noise (1/√Hz)"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("density", "top"), [(k, top) for k, tops in STATED_DENSITIES.items() for top in tops]
)
def test_a_stated_density_must_be_passed(folder, density, top):
    text = top + "\n" + rows(F, IN_DENSITY[density])
    with pytest.raises(ValueError, match=r"line \d: .* states .*pass density=") as refusal:
        read(folder, text)
    assert repr(density) in str(refusal.value)
    assert_right(read(folder, text, **arguments(density)))


STATED_UNITS = {
    "kHz": [
        "Offset from carrier (kHz),PSD", "# Center frequency (kHz), PSD", "# Step 2: frequency in kHz",
        "# Frequency (kHz), PSD", "f_kHz,psd", "FrequencykHz,psd", "f/kHz,psd", "Frequency in kilohertz,psd",
        "f,psd\nkHz,Hz^2/Hz", "# all frequencies are in kHz", "XUNIT=KHZ", "# Column 1: kHz", "# Units: kHz, Hz^2/Hz",
        "# f [kHz] psd [Hz^2/Hz] of qubit 3", "kHz,Hz^2/Hz", "Frequency unit,kHz\nf,psd",
        "# Frequency (kHz), PSD, RBW 1 Hz", "# RBW 1 Hz, frequency in kHz", "Частота (кГц),СПМ",
        "# Frequency (kHz), PSD of qubit 1", "# Frequency (kHz)\n# a\n# b\n# c\n# d\n# e", "# freq (kHz) vs PSD, 12",
    ],
    "MHz": ["! FREQ UNIT MHz\nBEGIN", "X Axis Units,MHz", "freq_mhz,psd", "# MHz S MA R 50"],
    "GHz": ["Freq. [GHz],psd"],
    "rad/s": ["omega,S", "ω (rad/s),S(ω)", "Angular frequency,psd", "w [rad s^-1],S", "2*pi*f,S"],
}  # fmt: skip


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(("units", "top"), [(k, top) for k, tops in STATED_UNITS.items() for top in tops])
def test_stated_units_must_be_passed(folder, units, top, separator):
    text = top + "\n" + rows(IN_UNITS[units], S, separator=separator)
    with pytest.raises(ValueError, match=rf"line \d: .* states {units}.*pass units='{units}'"):
        read(folder, text)
    assert_right(read(folder, text, units=units, density="Hz^2/Hz"))


FOREIGN = [
    "f,PSDdB", "f,logPSD", "logf,logS", "f,PSD (rad²)", "f,PSD (micro Hz^2/Hz)", "f,PSD (2pi Hz)^2/Hz", "f/fs,psd",
    "f,Cumulative PSD", "f (kcps),psd", "Energy,psd", "Frequency bin,psd", "# Y axis: Volts", "# Format: Log Mag",
    "# Frequency multiplier: 1000", "# multiply frequencies by 1000", "# log(f), log(S)", "UNITS V", "f,S^0.5",
    "f,Level (dBuV)", "f,Level (dBµV)", "f,Power (dBm)", "f,PSD (dB/Hz)", "f,PSD (V^2/Hz)", "f,noise (nV/√Hz)",
    "f,PSD (kHz^2/Hz)", "f,PSD (Hz^2/kHz)", "f,PSD (mHz²/Hz)", "f,PSD (Hz^2)", "f,PSD (a.u.)", "f,psd_W", "f,R (V)",
    "f,log10 PSD", "f,log(S) (Hz^2/Hz)", "log f,psd", "f,PSD (10^3 Hz^2/Hz)", "f (x1000 Hz),psd", "f,PSD x 1e-3",
    "f,PSD (dB re 1 Hz^2/Hz)", "f (mHz),psd", "f (THz),psd", "f (rpm),psd", "f (uHz),psd", "Period (s),psd", "f (ms),psd",
    "Time,Voltage", "t,x", "tau,adev", "f,Allan deviation", "Wavelength (nm),Intensity", "index,psd", "f,RIN",
    "f,PSD (Φ0²/Hz)", "f,PSD (T^2/Hz)", "f,PSD (m^2/Hz)", "f,PSD (nm)", "f,Spectrum [Vrms]", "f,f*S(f)", "f,psd\nHz,W",
    "X Axis Units,Hz\nY Axis Units,W\nDATA", "! DATA UNIT dBm", "Y_Unit_Label,Volts", "X_Dimension,Time", "# Unit: nT",
    "# values in dB", "# PSD in V^2/Hz", "% Frequency (Hz), Channel A (dBm)", "# Amplitude (V) against frequency",
    "f,ASD (Hz^2/Hz)", "f (cycles/sample),psd", "Normalized frequency,psd", "f,PSD (%)", "y-Unit,dBm\nValues,12",
    "Ref Level,-10,dBm\ny-Unit,dBm", "# scaled to W/Hz", "f,Phase (deg)", "f,PSD (Hz^2/bin)", "f,PSD (Hz^2/Hz^2)",
]  # fmt: skip


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("top", FOREIGN)
def test_other_units_and_quantities_are_refused_whatever_is_passed(folder, top, separator):
    with pytest.raises(ValueError, match=r"line \d: .* states "):
        read(folder, top + "\n" + rows(separator=separator), density="Hz^2/Hz", columns=(0, 1))


@pytest.mark.parametrize(
    "top",
    [
        "Frequency,Magnitude",
        "f,Amplitude",
        "Freq,Level",
        "f,RMS noise",
        "f,Magnitude spectrum",
        "f,S_I",
        "f,Voltage noise",
        "# Flux noise",
        "x,Zebra",
    ],
)
def test_a_vague_name_needs_the_density_spelt_out(folder, top):
    with pytest.raises(ValueError, match="density="):
        read(folder, top + "\n" + rows())
    assert_right(read(folder, top + "\n" + rows(), density="Hz^2/Hz"))


@pytest.mark.parametrize("top", ["# Two-sided PSD", "f,double-sided PSD (Hz^2/Hz)"])
def test_stated_sides_must_be_passed(folder, top):
    with pytest.raises(ValueError, match="pass sided='two'"):
        read(folder, top + "\n" + rows())
    assert read(folder, top + "\n" + rows(), sided="two").sided == "two"


def test_a_statement_below_the_table_counts_too(folder):
    with pytest.raises(ValueError, match=r"line 13: .*kHz"):
        read(folder, rows() + "# frequency in kHz\n")


LAYOUTS = {
    "Series": pd.Series(S, F).to_csv(),
    "named Series": pd.Series(S, F, name="psd").to_csv(),
    "Series with a named index": pd.Series(S, pd.Index(F, name="f")).to_csv(),
    "DataFrame": FRAME.to_csv(),
    "index from 5": FRAME.set_axis(range(5, 17)).to_csv(),
    "filtered index": FRAME.set_axis(np.arange(12) ** 2).to_csv(),
    "index saved twice": FRAME.reset_index().rename(columns={"index": "Unnamed: 0"}).to_csv(),
    "frequency as the index": FRAME.assign(err=0.1).set_index("frequency").rename_axis(None).to_csv(),
    "no names": pd.DataFrame(np.c_[F, S]).to_csv(index=False),
    "printed frame": FRAME.to_string(float_format="%.9e"),
    "transposed frame": FRAME.T.to_csv(),
    "labelled rows": FRAME.T.to_csv(header=False),
    "two rows": rows(*np.c_[F, S], separator=" "),
    "two rows under a comment": "# f, psd\n" + rows(*np.c_[F, S]),
    "R": '"f" "psd"\n' + "".join(f'"{k + 1}" {f} {s}\n' for k, (f, s) in enumerate(zip(F, S, strict=True))),
    "Fortran with its size": "  12  2\n" + rows(separator="  ").replace("e", "D"),
    "size, columns first": "2 12\n" + rows(separator=" "),
    "a count and a flag": "12 1\n" + rows(separator=" "),
    "Octave": "# name: a\n# type: matrix\n# rows: 12\n# columns: 2\n" + rows(separator=" "),
    "both densities": "f,ASD (Hz/√Hz),PSD (Hz^2/Hz)\n" + rows(F, S**0.5, S),
    "both frequencies": "omega (rad/s),f (Hz),psd\n" + rows(2 * np.pi * F, F, S),
    "a column in other units": "f,psd,Phase (deg),Temperature\n" + rows(F, S, S * 0, S * 0),
    "time stamps": "timestamp,frequency,value\n" + rows(1.7e9 + np.arange(12), F, S),
    "LabVIEW": "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\nChannels\t1\t\nSamples\t12\t\n"
    "X_Dimension\tFrequency\t\nX0\t0.0E+0\t\nDelta_X\t1.0\t\n***End_of_Header***\t\t\nX_Value\tUntitled\tComment\n"
    + rows(separator="\t"),
    "a row of totals": FRAME.to_csv() + f"Total,{F.sum()},{S.sum()}\n",
    "a column called label": "label,psd,frequency\n" + "".join(f"ok,{row}\n" for row in rows(S, F).split()),
    "prose with as many words as columns": "# PSD vs frequency\n" + rows(F, S, S / 9, separator=" "),
    "values first": "value,frequency\n" + rows(S, F),
    "a column of units": rows().replace(",", ",Hz,"),
    "a summary below": "f,psd\n" + rows() + "Range,10,100000\n",
}


@pytest.mark.parametrize("kind", LAYOUTS)
def test_layouts(folder, kind):
    assert_right(read(folder, LAYOUTS[kind]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FRAME.set_axis(range(5, 17)).to_csv(header=False), "row number"),
        (FRAME.set_axis(np.arange(12) ** 2).to_csv(header=False), "row number"),
        (pd.DataFrame(np.c_[F, S]).to_csv(), "row number"),
        (pd.Series(S, name="psd").to_csv(), "row number"),
        (rows(1.7e9 + 0.3 * np.arange(12), F, S), "row number or a time"),
        ("f,Trace 1,Trace 2\n" + rows(F, S, 2 * S), "ambiguous which of 'Trace 1', 'Trace 2'"),
        ("psd,x\n" + rows(S, F), "columns="),
        ("Domain,Frequency\n" + rows(), "columns="),
        (rows().replace(",", ",kHz,"), "line .*pass units='kHz'"),
        (rows().replace("\n", ",dBm\n"), "line .*'dBm'"),
        ("f,psd  # in kHz\n" + rows(), "line 1: .*pass units='kHz'"),
        (FRAME.to_csv(sep="\t").replace("10.5", "#DIV/0!"), "line 2: '#DIV/0!'"),
        (FRAME.to_csv().replace("10.5", ""), "line 2: '' is not"),
        ("f,psd,V^2/Hz\n" + rows(), "line 1: .*V"),
        ("1.5 2.5 3.5\n7.5 6.5 5.5\n", "along a row or a column"),
        ("12 2\n" + rows(F + 20, S, separator=" ", form="{:.3f}"), "table's size"),
        ("2024 3\n" + rows(separator=" "), "table's size"),
        ("X_Value\ta\tb\n" + "".join(f"\t{f}\t{s}\n" for f, s in zip(F, S, strict=True)), "ambiguous"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_layouts_that_can_be_read_two_ways(folder, text, message):
    with pytest.raises(ValueError, match=message):
        read(folder, text)


@pytest.mark.parametrize("top", ["f,psd\n", "# run 7\nf,psd\n"])
@pytest.mark.parametrize("damaged", ["5.0,#N/A", "5.0,", "#DIV/0!,3.5", "5.0,3.5x"])
def test_a_damaged_first_row_is_reported(folder, top, damaged):
    with pytest.raises(ValueError, match=f"line {len(top.splitlines()) + 1}:"):
        read(folder, f"{top}{damaged}\n{rows()}")


@pytest.mark.parametrize("damaged", ["5.0,#N/A", "500.0,#N/A", "#DIV/0!,3.5"])
def test_a_damaged_first_row_is_reported_without_a_header(folder, damaged):
    with pytest.raises(ValueError, match="line 1:"):
        read(folder, f"{damaged}\n{rows()}")


@pytest.mark.parametrize(
    "name", ["Phase noise", "SSB noise", "Relative noise", "Angular frequency noise", "Cumulative noise"]
)
def test_a_unit_settles_a_loose_name(folder, name):
    assert_right(read(folder, f"f,{name} (Hz^2/Hz)\n{rows()}"))
    with pytest.raises(ValueError, match="another quantity"):
        read(folder, f"f,{name}\n{rows()}")


def test_a_first_row_of_whole_numbers_is_still_a_row(folder):
    f = np.arange(1.0, 14)
    assert read(folder, rows(f, 12 / f, form="{:g}")).frequencies.tolist() == f.tolist()


def test_a_title_is_not_taken_for_the_header_of_r(folder):
    assert read(folder, "My spectrum\n1 3.5 ok\n2 6.5 ok\n3 9.5 ok\n").densities.tolist() == [3.5, 6.5, 9.5]


def test_long_rows(folder):
    f = np.arange(1.0, 6001)
    assert read(folder, rows(*np.c_[f, 1 / f])).densities == pytest.approx(1 / f)


@pytest.mark.parametrize("units", IN_UNITS)
@pytest.mark.parametrize("density", IN_DENSITY)
def test_every_convention_gives_the_same_noise(units, density):
    assert_right(
        rk.MeasuredSpectrum(
            IN_UNITS[units], IN_DENSITY[density], units=units, sided="one", **arguments(density)
        )
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"density": "1/Hz"}, "carrier= must be given"),
        ({"density": "1/Hz", "carrier": 0}, "carrier must be .*greater than 0"),
        ({"carrier": 1e9}, "carrier applies only"),
        ({"density": "dBm"}, "density must be one of"),
        ({"density": "dBc/Hz", "sided": "two"}, "sided must be 'one'"),
        ({"density": "dBc/Hz"}, "overflow"),
        ({"units": "mHz"}, "units must be one of"),
    ],
)
def test_arguments_that_do_not_fit(options, message):
    with pytest.raises(ValueError, match=message):
        rk.MeasuredSpectrum(F, 10 * S, **{"units": "Hz", "sided": "one"} | options)


def test_the_repr_names_the_columns_and_the_units(folder):
    text = ",Offset (kHz),L(f)\n" + rows(np.arange(12), F / 1e3, IN_DENSITY["dBc/Hz"])
    assert repr(read(folder, text, units="kHz", density="dBc/Hz")) == (
        "MeasuredSpectrum(12 rows, 10.5 to 100000 Hz, one-sided, columns 1 'Offset (kHz)' and 2 'L(f)' "
        "read as kHz and dBc/Hz)"
    )
    assert "rows 0 and 1" in repr(read(folder, LAYOUTS["two rows"]))
