"""What the words in a spectrum file state. Each unit or quantity must be known, and agree with the arguments."""

import re
import unicodedata

from ramseykit.model.baths.densities import DENSITIES, Convention

_LONGEST = 2000  # characters of one label that are read, which bounds the time of the patterns

# Applied in turn, they leave one spelling: "Freq_kilohertz" becomes "Freq kHz".
_RESPELLINGS = [
    (r"\\(mathrm|text|rm|,)|[$\\{}\"']|(?<=\w)\s?\((f|w|\u03c9|\\?omega|\u03bd|\\?nu)\)", ""),
    (r"\u2212", "-"), (r"\u2044|\u2215", "/"), (r"\*\*", "^"), (r"\u221a", " sqrt "), (r"\u03bc", "u"),
    (r"\u03c6", "phi"), (r"\u03c9|\u03a9", "omega"), (r"\u03bd", "nu"), (r"\u03c0", "pi"), (r"\u00d7", "x"),
    (r"(?i)kilo ?hertz|\bk hz|\u043a\u0413\u0446", "kHz"), (r"(?i)mega ?hertz|\u041c\u0413\u0446", "MHz"),
    (r"(?i)giga ?hertz", "GHz"), (r"(?i)hertz|\u0413\u0446|\bcps\b", "Hz"),
    (r"_|(?<=[a-z])(?=[A-Z][a-z]{2})|(?<=[a-zA-Z])(?=[kKMG]Hz|(?i:units?\b))", " "),
    (r"(?:(?<=[a-zA-Z][a-jln-zD])|(?<=\b[fF]))(?=Hz)", " "),
    (r"(?i)radians?", "rad"), (r"(?i)\bper\b", "/"), (r"(?i)\bsquared", "2"), (r"(?i)(?<=hz) ?rms", ""),
]  # fmt: skip

_GAP = r"[\s.()^*\u00b7]*"
_PER_ROOT = r"~(?:/?~(?:sqrt|rt|root)~hz|/?~hz~-?~(?:0?[. ]5|1/2))"
_PER_HZ = r"~(?:hz~-1(?![/\d.])|/?~hz(?!\)?\^|[\d/]|-\d))"
_RAD_S = r"rad~(?:s~-1|/?~s(?:ec|econd)?(?![a-z]))"
_RAD_S_SQUARED = rf"(?:{_RAD_S}~2|rad~2~/?~s~-?2)"
_ONE = r"(?:(?<![\d.^-])1(?=~/)|(?<=[(\[])(?=/|hz~-))"
# "~" stands for optional punctuation. A spelling comes before any that it contains.
_SPELLINGS = {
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
_FREQUENCY_SPELLINGS = {
    "rad/s": _RAD_S,
    "Hz": "hz",
    "kHz": "khz",
    "MHz": "(?-i:MHz|MHZ|Mhz|mhz)",
    "GHz": "ghz",
}
_OTHER_UNIT = (
    r"\b(?:db\w*|decibels?|\w*hz\w*|(?-i:[pnumk]?[VW]|[pnum][TA]|[umk]?eV)(?:rms|pk|pp|2)?|[kmu]?rad|\w*volts?|"
    r"\w*watts?|deg(?:rees?)?|tesla|gauss|a\. ?u|arb\w*|counts|[rc]pm|pp[mb]|cm\W*1|u?phi ?0)\b"
)
_RESCALED = (
    r"\b(?:log(?![- ]?(?:bin|spac|sweep))(?:10|arithm\w*)?|ln|lg)\b|\b10\^|\b1e[-+]?\d|[x*/(\[] ?10+\b"
)

_ROOTS = {name for name in DENSITIES if "sqrt" in name}
_OF = {kind: {k for k, d in DENSITIES.items() if d.quantity == kind} for kind, _ in DENSITIES.values()}
_NOISE = r"[- ](?:noise|psd|spectr\w+|fluct\w+)\b(?! (?:analy|test))"
_AMPLITUDE = r"\b[al]sd\b|\b(?:amplitude|linear|root)[- ](?:spectr|dens|psd|power)|\bsqrt\b"
_QUANTITIES = {
    _AMPLITUDE: _ROOTS,
    rf"\bphase(?:{_NOISE}|\W*$)|\bs ?phi\b|phasenrausch|bruit de phase": _OF["phase"],
    r"^\W*L\W*$|\bssb\b|single[- ]sideband": {"dBc/Hz"},
    r"\bdsb\b|double[- ]sideband": set(DENSITIES) - {"dBc/Hz"},
    rf"\b(?:fractional|relative|normali[sz]ed)(?: freq|{_NOISE})|\bs ?y\b": _OF["fractional"],
    rf"\bfrequency{_NOISE}(?<!spectrum)": set(DENSITIES) - _OF["phase"],
    r"\ballan\b|\b[aom]?adev\b|\brin\b|autocorr": set(),
}
# Noise in these may or may not have been converted to the qubit's frequency.
_SOURCES = (
    rf"\b(?:voltage|current|flux|charge|field|magnetic|intensity|amplitude|acceleration|displacement){_NOISE}"
)

FREQUENCY = r"\b(?:fr[e\u00e9][cqk]\w*|f|w|nu|omega|offset|x value|\u0447\u0430\u0441\u0442\u043e\u0442\u0430)\b|\u9891\u7387|\u5468\u6ce2\u6570"  # noqa: E501
_DENSITY = r"psd|spe[ck]tr|dens|dichte|noise|rausch|bruit|ruido|\b(?:s|[ps](?:xx|f|nu|omega))\b|\u8c31|\u5bc6\u5ea6|\u0441\u043f\u043c"  # noqa: E501
_NEUTRAL = (
    r"(?:[a-z]{1,2}|\w*\d\w*|values?|vals?|data|trace|col|column|var|channel|chan|qubit|run|mean|avg|average|"
    r"median|untitled|unnamed|series|measured|raw|fit|axis|wert|power)"
)
_NOT_A_FREQUENCY = r"^\W*(?:t|tau|time\w*|zeit|period\w*|wave\w+|lambda|index|idx|bin|row|point|no|n)\b"
_SETTING_NAME = r"\b(?:[rv]bw|e?nbw|\w*bandwidth|span|cent(?:er|re)|start|stop|carrier|marker|sampl\w+|ref|reference|atten\w*|gain|trigger|resolution|step|from)\b"  # noqa: E501
_NUMBER = r"[-+]?\d[\d.,]*(?:e[-+]?\d+)?"
_UNIT_LINE = (
    r"^\W*(?:(?P<x>x|freq\w*|horiz\w*|stimulus)|(?P<y>y|data|amp\w*|vert\w*|trace ?\d*|level|psd|power|values?))?"
    r"(?:\W*(?:axis|scale))?\W*(?:(?P<unit>units?|einheit)(?:\W*label)?|label|quantity|dimension)\b"
    r"(?(x)|(?(y)|(?= ?[:=,;\t])))[\s:=,;]*(?P<value>.*?)[\s,;]*$"
)


def plain(text: str) -> str:
    """The text with typography, LaTeX and variable-name styles taken out."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST])
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def _found(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.I)
    return match[0] if match else ""


def _extracted(spellings: dict[str, str], text: str) -> tuple[list[str], str]:
    """The units that the text holds, and the rest of it."""
    units = []
    for unit, spelling in spellings.items():
        pattern = rf"(?<![a-z])(?:{spelling.replace('~', _GAP)})(?![a-z])"
        text, count = re.subn(pattern, " ", text, flags=re.I)
        units += [unit] * bool(count)
    return units, text


def names_frequency(name: str, by_word: bool = False) -> bool:
    """Whether this is the name of a frequency column, and not prose that mentions frequency."""
    densities, rest = _extracted(_SPELLINGS, plain(name))
    units, rest = _extracted(_FREQUENCY_SPELLINGS, re.sub(r"\(.*\)|\[.*\]", "", rest) if by_word else rest)
    others = re.sub(
        rf"{FREQUENCY}|\b(fourier|angular|in|2?pi|x|\d+)\b|\(.*\)|\[.*\]|\W", "", rest, flags=re.I
    )
    return not (densities or others) and bool(_found(FREQUENCY, rest) or (units and not by_word))


def names_other_axis(name: str) -> bool:
    """Whether this is the name of an axis such as time, wavelength or a row number."""
    return bool(_found(_NOT_A_FREQUENCY, plain(name)))


def names_density(name: str) -> bool:
    """Whether this is the name of a spectral density, in whatever units."""
    text = plain(name)
    return bool(
        _found("|".join([_DENSITY, *_QUANTITIES, r"power|/ ?hz"]), text) or _extracted(_SPELLINGS, text)[0]
    )


def is_unit_line(text: str) -> bool:
    """Whether the line is like "FREQ UNIT MHz" or "Y Axis Units,W"."""
    return bool(_found(_UNIT_LINE, plain(text)))


def check_frequency_name(name: str, given: Convention) -> None:
    """Raise unless the name of the frequency column agrees with `units`."""
    text = re.sub(
        r"(?i)[(\[](1/s|s\^?-1)[)\]]", "" if given.units in ("Hz", "rad/s") else "(Hz)", plain(name)
    )
    units, rest = _extracted(_FREQUENCY_SPELLINGS, text)
    rest, cyclic = re.subn(r"(?i)/\W*2\W*pi\b", "", rest)
    if _found(r"omega|angular|kreis|(?<![a-z])pi\b", rest) and not cyclic:
        units.append("rad/s")
    _require_known(rest, rf"{_NOT_A_FREQUENCY}|normali[sz]ed")
    _require_agreement("units", units or ["Hz"] * (cyclic and given.units == "rad/s"), given.units)


def check_density_name(name: str, given: Convention) -> bool:
    """Raise unless the name of the density column agrees with the arguments. Return whether it has a unit."""
    units, rest = _extracted(_SPELLINGS, plain(name))
    # A power density's units cancel to those of frequency, and some people write it so.
    cancelled = {"Hz^2/Hz": "hz", "(rad/s)^2/Hz": r"rad/s|1/s|s\^?-1"}.get(given.density)
    if cancelled and (given.density_was_given or _found(r"psd|power spectral|^s\b", rest)):
        rest = re.sub(rf"(?i)[(\[]({cancelled})[)\]]", "", rest)
    rest = re.sub(rf"(?i)(?<![\w^]){_NUMBER} ?([kmg]?hz|[mu]?[kvst])\b", "", rest)
    _require_agreement("density", units, given.density)
    _require_known(rest, r"^\W*f ?[*x] ?(?:s|psd)\b")
    _check_quantities(rest, given, bool(units))
    return bool(units)


def require_recognised(name: str, given: Convention) -> None:
    """Raise if a column with no unit is named as something that may not be a density, such as "Magnitude"."""
    text = plain(name)
    words = re.findall(r"\w+", re.sub(r"\(.*\)|\[.*\]", "", text))
    if not (
        given.density_was_given or _found(_DENSITY, text) or all(_found(f"^{_NEUTRAL}$", w) for w in words)
    ):
        raise ValueError("is not known as a power spectral density; say what it holds with density=")


def check_note(line: str, given: Convention) -> bool:
    """Raise if a title, a setting or a comment contradicts the arguments. Return whether it gives a density's unit."""
    if stated := re.search(_UNIT_LINE, plain(line), re.I):
        values = re.split(r"[,;\t]", stated["value"])
        has_unit = False
        for value in (f"({value.strip()})" if stated["unit"] else value for value in values):
            if stated["x"] or (not stated["y"] and names_frequency(value)):
                check_frequency_name(value, given)
            else:
                has_unit |= check_density_name(value, given)
        return has_unit
    densities, rest = _extracted(_SPELLINGS, _without_settings(line))
    _require_agreement("density", densities, given.density)
    if unknown := _found(
        r"\bdb\w*\b(?! ?/ ?(?:div|oct|dec))|\S*(?:/|sqrt|\brt)\W*hz(?<!frequency/hz)(?<!\bf/hz)(?<!y / hz)|\blog10\b",
        rest,
    ):
        raise ValueError(_unknown(unknown))
    units, rest = _extracted(_FREQUENCY_SPELLINGS, rest)
    _require_agreement("units", units, given.units)
    if unknown := _found(rf"(?:(?<=[(\[])|(?<=\bin )){_OTHER_UNIT}", rest):
        raise ValueError(_unknown(unknown))
    return bool(densities)


def check_note_quantities(line: str, given: Convention, has_unit: bool) -> None:
    """Raise if a title or a comment names another quantity, where no unit settles the matter."""
    _check_quantities("" if has_unit else _without_settings(line), given, has_unit)
    _check_sides(plain(line), given)


def _without_settings(line: str) -> str:
    """A unit beside a number, as in "RBW 1 kHz" or "Span (Hz),100", is that number's and not the table's."""
    text = re.sub(r"(?i)\b(col|column|trace|ch|channel)\W*\d+\b", "", plain(line))
    unit = r"(?:\(?rad/s\)?|[a-z]+)(?:\^-?\d+|2)?(?: ?/ ?(?:sqrt|rt)? ?\(?[a-z]+\)?)?"
    text = re.sub(rf"(?i){_SETTING_NAME}(?:(?!\bto\b)[^,;\t])*(?:[,;\t ]+{_NUMBER}[,;\t ]*{unit})?", "", text)
    text = re.sub(
        rf"(?i)(?:[(\[]|\bin )?(?:(?<![a-z]){unit})?[)\]]? *[:=,;\t] *{_NUMBER}(?:[,;\t]+{unit})?[\s,;]*$",
        "",
        text,
    )
    return re.sub(rf"(?i)(?<![\w^/.(-]){_NUMBER}[ -]?{unit}|(?<=[a-z] \(){_NUMBER} ?{unit}", "", text)


def _check_quantities(text: str, given: Convention, has_unit: bool) -> None:
    _check_sides(text, given)
    for pattern, densities in _QUANTITIES.items():
        if (word := _found(pattern, text)) and given.density not in densities:
            if has_unit and pattern != _AMPLITUDE:
                continue
            choices = " or ".join(repr(name) for name in DENSITIES if name in densities)
            way_out = f"pass density={choices}" if choices else "convert it to a spectrum of frequency noise"
            kind = "an amplitude" if pattern == _AMPLITUDE else "another quantity"
            raise ValueError(f"states {kind}, {word!r}, which is not in {given.density}; {way_out}")
    if not (has_unit or given.density_was_given) and (word := _found(_SOURCES, text)):
        raise ValueError(f"states {word!r}; if that is already the qubit's frequency noise, pass density=")


def _check_sides(text: str, given: Convention) -> None:
    words = {
        "one": r"\b(?:one|single|1)[- ]?sided|unilateral",
        "two": r"\b(?:two|double|2)[- ]?sided|bilateral",
    }
    stated = [side for side, pattern in words.items() if _found(pattern, text)]
    _require_agreement("sided", stated * (len(stated) == 1), given.sided)


def _require_agreement(argument: str, stated: list[str], value: str) -> None:
    if others := [unit for unit in stated if unit != value]:
        raise ValueError(
            f"states {others[0]}{'-sided' * (argument == 'sided')}, but the table is read with "
            f"{argument}={value!r}; pass {argument}={others[0]!r}, or correct the file"
        )


def _require_known(rest: str, refused: str) -> None:
    """What is left of a name must hold no further unit, factor or logarithm. Brackets may hold remarks."""
    remarks = re.findall(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]", rest)
    remark = (
        r"(?:\w{4,}|\w*[a-z]\d+|avg|raw|fit|run|new|old|ssb|[alp]sd|one|two|log|ch ?\d)(?:[-\s,.:=#]+\w*)*"
    )
    units = [
        text for text in remarks if re.search(r"[\w%\u00b0]", text) and not re.fullmatch(remark, text, re.I)
    ]
    if unknown := _found(f"{_OTHER_UNIT}|{_RESCALED}|{refused}|\\^", rest) or "".join(units[:1]):
        raise ValueError(_unknown(unknown))


def _unknown(word: str) -> str:
    return (
        f"states {word.strip()!r}, which is not a known unit or quantity; convert the table to one of the "
        "choices of units= and density=, then correct the file or pass the numbers as arrays"
    )
