"""What the words in a spectrum file state. Each unit or quantity must be known, and agree with the arguments."""

import re
import unicodedata

from ramseykit.model.spectrum_files import vocabulary as words
from ramseykit.model.spectrum_files.densities import DENSITIES, Convention

_LONGEST = 2000  # characters of one label that are read, which bounds the time of the patterns


def plain(text: str) -> str:
    """The text with typography, LaTeX and variable-name styles taken out."""
    text = unicodedata.normalize("NFKC", text[:_LONGEST])
    for pattern, replacement in words.RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def _found(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.I)
    return match[0] if match else ""


def _extracted(spellings: dict[str, str], text: str) -> tuple[list[str], str]:
    """The units that the text holds, and the rest of it."""
    units = []
    for unit, spelling in spellings.items():
        pattern = rf"(?<![a-z])(?:{spelling.replace('~', words.GAP)})(?![a-z])"
        text, count = re.subn(pattern, " ", text, flags=re.I)
        units += [unit] * bool(count)
    return units, text


def names_frequency(name: str, by_word: bool = False) -> bool:
    """Whether this is the name of a frequency column, and not prose that mentions frequency."""
    densities, rest = _extracted(words.DENSITY_SPELLINGS, plain(name))
    units, rest = _extracted(
        words.FREQUENCY_SPELLINGS, re.sub(r"\(.*\)|\[.*\]", "", rest) if by_word else rest
    )
    others = re.sub(rf"{words.FREQUENCY_WORD}|{words.QUALIFIER}|\(.*\)|\[.*\]|\W", "", rest, flags=re.I)
    return not (densities or others) and bool(_found(words.FREQUENCY_WORD, rest) or (units and not by_word))


def names_other_axis(name: str) -> bool:
    """Whether this is the name of an axis such as time, wavelength or a row number."""
    return bool(_found(words.NOT_A_FREQUENCY, plain(name)))


def names_density(name: str) -> bool:
    """Whether this is the name of a spectral density, in whatever units."""
    text = plain(name)
    return bool(
        _found("|".join([words.DENSITY_WORD, *words.QUANTITIES, r"power|/ ?hz"]), text)
        or _extracted(words.DENSITY_SPELLINGS, text)[0]
    )


def is_unit_line(text: str) -> bool:
    """Whether the line is like "FREQ UNIT MHz" or "Y Axis Units,W"."""
    return bool(_found(words.UNIT_LINE, plain(text)))


def check_frequency_name(name: str, given: Convention) -> None:
    """Raise unless the name of the frequency column agrees with `units`."""
    text = re.sub(
        r"(?i)[(\[](1/s|s\^?-1)[)\]]", "" if given.units in ("Hz", "rad/s") else "(Hz)", plain(name)
    )
    units, rest = _extracted(words.FREQUENCY_SPELLINGS, text)
    rest, cyclic = re.subn(r"(?i)/\W*2\W*pi\b", "", rest)
    if _found(r"omega|angular|kreis|(?<![a-z])pi\b", rest) and not cyclic:
        units.append("rad/s")
    _require_known(rest, rf"{words.NOT_A_FREQUENCY}|normali[sz]ed")
    _require_agreement("units", units or ["Hz"] * (cyclic and given.units == "rad/s"), given.units)


def check_density_name(name: str, given: Convention) -> bool:
    """Raise unless the name of the density column agrees with the arguments. Return whether it has a unit."""
    units, rest = _extracted(words.DENSITY_SPELLINGS, plain(name))
    # A power density's units cancel to those of frequency, and some people write it so.
    cancelled = {"Hz^2/Hz": "hz", "(rad/s)^2/Hz": r"rad/s|1/s|s\^?-1"}.get(given.density)
    if cancelled and (given.density_was_given or _found(r"psd|power spectral|^s\b", rest)):
        rest = re.sub(rf"(?i)[(\[]({cancelled})[)\]]", "", rest)
    rest = re.sub(rf"(?i)(?<![\w^]){words.NUMBER} ?([kmg]?hz|[mu]?[kvst])\b", "", rest)
    _require_agreement("density", units, given.density)
    _require_known(rest, r"^\W*f ?[*x] ?(?:s|psd)\b|(?<![a-z])pi\b")
    _check_quantities(rest, given, bool(units))
    return bool(units)


def require_recognised(name: str, given: Convention) -> None:
    """Raise if a column with no unit is named as something that may not be a density, such as "Magnitude"."""
    text = plain(name)
    parts = re.findall(r"\w+", re.sub(r"\(.*\)|\[.*\]", "", text))
    is_known = _found(words.DENSITY_WORD, text) or all(_found(f"^{words.NEUTRAL}$", word) for word in parts)
    if not given.density_was_given and (_found(words.VAGUE, text) or not is_known):
        raise ValueError("is not known as a power spectral density; say what it holds with density=")


def check_note(line: str, given: Convention) -> bool:
    """Raise if a title, a setting or a comment contradicts the arguments. Return whether it gives a density's unit."""
    if stated := re.search(words.UNIT_LINE, plain(line), re.I):
        values = re.split(r"[,;\t]", stated["value"])
        has_unit = False
        for value in (f"({value.strip()})" if stated["unit"] else value for value in values):
            if stated["x"] or (not stated["y"] and names_frequency(value)):
                check_frequency_name(value, given)
            else:
                has_unit |= check_density_name(value, given)
        return has_unit
    densities, rest = _extracted(words.DENSITY_SPELLINGS, _without_settings(line))
    _require_agreement("density", densities, given.density)
    per_hertz = r"\S*(?:/|sqrt|\brt)\W*hz(?<!frequency/hz)(?<!\bf/hz)(?<!y / hz)"
    _refuse(
        _found(rf"\bdb\w*\b(?! ?/ ?(?:div|oct|dec))|{per_hertz}", rest)
        or _found(words.RESCALED_IN_PROSE, plain(line))
    )
    units, rest = _extracted(words.FREQUENCY_SPELLINGS, rest)
    angular = _found(rf"\bangular\b(?! frequency{words.NOISE})", rest)
    _require_agreement("units", units or ["rad/s"] * bool(angular), given.units)
    _refuse(_found(rf"(?:[(\[]|\b(?:in|units?|axis|[xy](?=:))[ :=,\t]+){words.OTHER_UNIT}(?!\. )", rest))
    return bool(densities)


def check_note_quantities(line: str, given: Convention, has_unit: bool) -> None:
    """Raise if a title or a comment names another quantity, where no unit settles the matter."""
    _check_quantities("" if has_unit else _without_settings(line), given, has_unit)
    _check_sides(plain(line), given)


def _without_settings(line: str) -> str:
    """A unit beside a number, as in "RBW 1 kHz" or "Span (Hz),100", is that number's and not the table's."""
    text = re.sub(r"(?i)\b(col|column|trace|ch|channel)\W*\d+\b", "", plain(line))
    unit = r"(?:\(?rad/s\)?|[a-z]+)(?:\^-?\d+|2)?(?: ?/ ?(?:sqrt|rt)? ?\(?[a-z]+\)?)?"
    text = re.sub(rf"(?i){words.SETTING_NAME}(?:(?!\bto\b)[^,;\t])*", "", text)
    value = rf"[:=,;\t] *{words.NUMBER}(?:[,;\t]+{unit}(?=[\s,;]*$)|(?= *(?:[,;\t]|$)))"
    text = re.sub(rf"(?i)(?:[(\[]|\bin )?(?:(?<![a-z]){unit})?[)\]]? *{value}", "", text)
    return re.sub(
        rf"(?i)(?<![\w^/.(-]){words.NUMBER}[ -]?{unit}|(?<=[a-z] \(){words.NUMBER} ?{unit}", "", text
    )


def _check_quantities(text: str, given: Convention, has_unit: bool) -> None:
    _check_sides(text, given)
    for pattern, densities in words.QUANTITIES.items():
        if (word := _found(pattern, text)) and given.density not in densities:
            if has_unit and pattern != words.AMPLITUDE:
                continue
            choices = " or ".join(repr(name) for name in DENSITIES if name in densities)
            way_out = f"pass density={choices}" if choices else "convert it to a spectrum of frequency noise"
            kind = "an amplitude" if pattern == words.AMPLITUDE else "another quantity"
            raise ValueError(f"states {kind}, {word!r}, which is not in {given.density}; {way_out}")
    if not (has_unit or given.density_was_given) and (word := _found(words.SOURCES, text)):
        raise ValueError(f"states {word!r}; if that is already the qubit's frequency noise, pass density=")


def _check_sides(text: str, given: Convention) -> None:
    sides = {
        "one": r"\b(?:one|single|1)[- ]?sided|unilateral",
        "two": r"\b(?:two|double|2)[- ]?sided|bilateral",
    }
    stated = [side for side, pattern in sides.items() if _found(pattern, text)]
    _require_agreement("sided", stated * (len(stated) == 1), given.sided)


def _require_agreement(argument: str, stated: list[str], value: str) -> None:
    if others := [unit for unit in stated if unit != value]:
        raise ValueError(
            f"states {others[0]}{'-sided' * (argument == 'sided')}, but the table is read with "
            f"{argument}={value!r}; pass {argument}={others[0]!r}, or correct the file"
        )


def _require_known(rest: str, refused: str) -> None:
    """What is left of a name must hold no further unit, factor or logarithm. Brackets may hold remarks."""
    _refuse(_found(f"{words.OTHER_UNIT}|{words.RESCALED}|{refused}", rest))
    for text in re.findall(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]", rest):
        if not _found(r"^(?:avg|raw|fit|run|new|old|ssb|[alp]sd|one|two|si)$", text):
            _refuse(_found(r"^[^\W\d]{1,3}$|^(?-i:[a-z]){1,2}-?\d$|.*\w ?[/*] ?\w.*|[%\u00b0]", text))


def _refuse(word: str) -> None:
    if word:
        raise ValueError(
            f"states {word.strip(' ([')!r}, which is not a known unit or quantity; convert the table to one of the "
            "choices of units= and density=, then correct the file or pass the numbers as arrays"
        )
