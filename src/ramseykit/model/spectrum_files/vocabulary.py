"""How people and instruments write units and quantities, as regular expressions that ignore case."""

from ramseykit.model.spectrum_files.densities import DENSITIES

# Applied in turn, they leave one spelling: "Freq_kilohertz" becomes "Freq kHz".
RESPELLINGS = [
    (r"\\(mathrm|text|rm|,)|[$\\{}\"']|(?<=\w)\s?\((f|w|\u03c9|\\?omega|\u03bd|\\?nu)\)", ""),
    (r"\u2212", "-"), (r"\u2044|\u2215", "/"), (r"\*\*", "^"), (r"\u221a", " sqrt "), (r"\u03bc", "u"),
    (r"\u03c6", "phi"), (r"\u03c9|\u03a9", "omega"), (r"\u03bd", "nu"), (r"\u03c0", "pi"), (r"\u00d7", "x"),
    (r"(?i)kilo ?hertz|\bk hz|\u043a\u0413\u0446", "kHz"), (r"(?i)mega ?hertz|\u041c\u0413\u0446", "MHz"),
    (r"(?i)giga ?hertz", "GHz"), (r"(?i)hertz|\u0413\u0446|\bcps\b", "Hz"),
    (r"_|(?<=[a-z])(?=[A-Z][a-z]{2})|(?<=[a-zA-Z])(?=[kKMG]Hz|(?i:units?\b))", " "),
    (r"(?:(?<=[a-zA-Z][a-jln-zD])|(?<=\b[fF]))(?=Hz)", " "),
    (r"\S+://\S+|\.\.+|(?<=[a-zA-Z])(?=dB)|(?i:(?<=psd)(?=db)|(?:(?<=\blog)|(?<=\blog10))(?=psd|[fs]\b))", " "),
    (r"(?i)radians?", "rad"), (r"(?i)\bper\b", "/"), (r"(?i)\bsquared", "2"), (r"(?i)(?<=hz) ?rms", ""),
]  # fmt: skip

GAP = r"[\s.()^*\u00b7]*"
_PER_ROOT = r"~(?:/?~(?:sqrt|rt|root)~hz|/?~hz~-?~(?:0?[. ]5|1/2))"
_PER_HZ = r"~(?:hz~-1(?![/\d.])|/?~hz(?!\)?\^|[\d/]|-\d))"
_RAD_S = r"rad~(?:s~-1|/?~s(?:ec|econd)?(?![a-z]))"
_RAD_S_SQUARED = rf"(?:{_RAD_S}~2|rad~2~/?~s~-?2)"
_ONE = r"(?:(?<![\d.^-])1(?=~/)|(?<=[(\[])(?=/|hz\^?\(?-[01]))"
# "~" stands for optional punctuation. A spelling comes before any that it contains.
DENSITY_SPELLINGS = {
    "(rad/s)^2/(rad/s)": rf"{_RAD_S_SQUARED}~/~{_RAD_S}",
    "(rad/s)/sqrt(Hz)": _RAD_S + _PER_ROOT,
    "(rad/s)^2/Hz": rf"{_RAD_S_SQUARED}{_PER_HZ}|rad~2~/~s(?![\w^])",
    "Hz/sqrt(Hz)": "hz" + _PER_ROOT,
    "Hz^2/Hz": "hz~2" + _PER_HZ,
    "dBrad^2/Hz": "db~rad~2" + _PER_HZ,
    "rad/sqrt(Hz)": "rad" + _PER_ROOT,
    "rad^2/Hz": "rad~2" + _PER_HZ,
    "dBc/Hz": "dbc" + _PER_HZ,
    "1/sqrt(Hz)": _ONE + _PER_ROOT,
    "1/Hz": _ONE + _PER_HZ,
}
FREQUENCY_SPELLINGS = {
    "rad/s": _RAD_S,
    "Hz": "hz",
    "kHz": "khz",
    "MHz": "(?-i:MHz|MHZ|Mhz|mhz)",
    "GHz": "ghz",
}
OTHER_UNIT = (
    r"\b(?:db\w*|decibels?|\w*hz\w*|(?-i:[pnumk]?[VW]|[pnum][TA]|[umk]?eV)(?:rms|pk|pp|2)?|[kmu]?rad2?|\w*volts?|"
    r"\w*watts?|deg(?:rees?)?|tesla|gauss|pascal|amp[e\u00e8]re|a\. ?u|arb\w*|counts|[rc]pm|[km]cps|pp[mb]|cm\W*1|"
    r"u?phi ?0|(?:nano|micro|milli|kilo|mega)(?:cycles)?|thousands?)\b"
)
RESCALED = (
    r"\b(?:log(?![- ]?(?:bin|spac|sweep))(?:10|arithm\w*)?|ln|lg)\b|\b10\^|\b1e[-+]?\d|[x*/(\[] ?10+\b|\^"
)
# The same in prose, where "log" is mostly a file or the scale of a display.
RESCALED_IN_PROSE = (
    r"\blog10\b|\b(?:log|ln) ?\(|\bln\b|\blog (?:mag|f\b|s\b|psd)|\bmultipl(?:y|ied) .*\bby\b|scaling ?= ?spectrum|"
    r"\b(?:multiplier|scale factor)\W+(?!1(?:\.0*)?(?:e[-+]?0+)?\W*$)\d"
)

_ROOTS = {name for name in DENSITIES if "sqrt" in name}
_OF = {kind: {k for k, d in DENSITIES.items() if d.quantity == kind} for kind, _ in DENSITIES.values()}
NOISE = r"[- ](?:noise|psd|spectr\w+|fluct\w+)\b(?! (?:analy|test))"
AMPLITUDE = r"\b[al]sd\b|\b(?:amplitude|linear|root|rt)[- ]?(?:spectr|dens|psd)|\bsqrt\b|\bsquare root\b"
QUANTITIES = {
    AMPLITUDE: _ROOTS,
    rf"\bphase(?:{NOISE}|\W*$)|\bs ?(?:phi|theta)\b|^pn$|phasenoise|phasenrausch|bruit de phase": _OF[
        "phase"
    ],
    r"^\W*L ?f?\W*$|\bssb\b|single[- ]sideband": {"dBc/Hz"},
    r"\bdsb\b|double[- ]sideband": set(DENSITIES) - {"dBc/Hz"},
    rf"\b(?:fractional|relative|normali[sz]ed)(?: freq|{NOISE})|\bs ?y\b": _OF["fractional"],
    rf"\bfrequency{NOISE}(?<!spectrum)": set(DENSITIES) - _OF["phase"],
    rf"\bangular frequency{NOISE}|^s omega$": _OF["angular"],
    r"\bcumulative\b|^integrated\b|\ballan\b|\b[aom]?adev\b|\brin\b|autocorr": set(),
}
# Noise in these may or may not have been converted to the qubit's frequency.
SOURCES = (
    rf"\b(?:voltage|current|flux|charge|field|magnetic|intensity|amplitude|acceleration|displacement){NOISE}"
)

VAGUE = r"\b(?:amplitude|magnitude|rms|level|normali[sz]ed|linear)\b|^(?-i:S ?[vViIBEx])\b"

FREQUENCY_WORD = (
    r"\b(?:fr[e\u00e9][cqk]\w*|f|w|nu|omega|offset|x value|\u0447\u0430\u0441\u0442\u043e\u0442\u0430)\b|"
    r"\u9891\u7387|\u5468\u6ce2\u6570"
)
QUALIFIER = (
    r"\b(?:fourier|angular|analysis|modulation|sideband|cent(?:er|re)|bin|from|carrier|plot|in|2?pi|x|\d+)\b"
)
DENSITY_WORD = (
    r"psd|spe[ck]tr|dens|dichte|noise|rausch|bruit|ruido|welch|periodogram|\b(?:s|[ps](?:xx|f|nu|omega))\b|"
    r"\u8c31|\u5bc6\u5ea6|\u0441\u043f\u043c"
)
NEUTRAL = (
    r"(?:[a-z]{1,2}|\w*\d\w*|values?|vals?|data|trace|col|column|var|channel|chan|qubit|laser|run|mean|avg|average|"
    r"median|untitled|unnamed|series|measured|raw|fit|axis|wert|power|signal|result|output|estimate|math|plot)"
)
NOT_A_FREQUENCY = (
    r"^\W*(?:t|tau|time\w*|zeit|delay|lag|period\w*|wave\w+|lambda|energy|order|harmonic|row|point|no|n)\b|"
    r"\b(?:index|idx|bins?)\W*$|/ ?f[s0]\b|^f k$"
)
SETTING_NAME = (
    r"\b(?:[rv]bw|e?nbw|\w*bandwidth|span|marker|atten\w*|gain|trigger|resolution|converted from)\b"
)
NUMBER = r"[-+]?\d[\d.,]*(?:e[-+]?\d+)?"
UNIT_LINE = (
    r"^\W*(?:(?P<x>x|freq\w*|horiz\w*|stimulus)|(?P<y>y|data|amp\w*|vert\w*|trace ?\d*|level|psd|power|values?))?"
    r"(?:\W*(?:axis|scale))?\W*(?:(?P<unit>units?|einheit)(?:\W*label)?|label|quantity|dimension)\b"
    r"(?(x)|(?(y)|(?(unit)(?= ?[:=,;\t])|(?= ?[:=]))))[\s:=,;]*(?P<value>.*?)[\s,;]*$"
)
