"""A column's heading, taken apart into its name and its unit."""

import re
from collections.abc import Sequence

from scenarios.records.core.channel_units import (
    QUALIFIER,
    base_unit,
    is_relative,
    is_unit,
    is_unstated,
    ticks_per_second,
)

_LONGEST_HEADING = 300
_TIME = re.compile(
    r"(\d+[-_. ]+)?(t|tout|(\w+[ _.]|sim|date|elapsed|rel)?time([ _]?stamp)?|elapsed|domain"
    r"|x_value|x-axis|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間)",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[（{<]([^()\[\]{}<>]*(?:\([^()]*\))?)[)\]）}>]")
_WORD = re.compile(r"(?i:p\.u\.?|о\.е\.?)|%|[^\W_]+")
_TRAILING_QUALIFIERS = re.compile(rf"(?:[ _,.-]+{QUALIFIER}\.?)+$")
_SIGNAL = re.compile(r"(?i)3?[iuv][ _]?(?:[abcnrst012]{0,2}|l[123])|current.*|volt.*|ch ?\d+")
# In brackets, these tell which signal it is and not what it is measured in.
_LABEL = re.compile(
    r"(?i)\d|[^\W\dx×][^\W\d]*[ _]?\d{1,2}|(?:phase|ph|фаза)[ ._]*\w|measured|simulated|filtered"
)
_CAMEL = re.compile(
    r"(.*[a-z])(K[AaVv]|M[AaVv]|(?:Kilo|Milli)?(?:Amp|Volt)s?|P[Uu]|[MUN][Ss]|S|Secs?|Seconds"
    r"|Millis|Micros|(?:Milli|Micro)[Ss]ec(?:ond)?s?)"
    r"|((?i:[iuv][abcn]|[iuv]l?\d|current|voltage|ch\d))([kKmu][AV])|((?i:ch)\d)([AV])"
)
_SPICE_TERM = r"(?:[Vv]|[Ii][a-z]?)\([^()]+\)"
_SPICE_SUM = re.compile(rf"-?{_SPICE_TERM}(?:[-+]{_SPICE_TERM})*")


def names_time(heading: str) -> bool:
    return _TIME.fullmatch(split_heading(heading)[0]) is not None


def names_signal(heading: str) -> bool:
    """Whether this is what a current, a voltage or a scope's channel is usually called."""
    return _SIGNAL.fullmatch(split_heading(heading)[0]) is not None


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in `Ia (kA)`, `Ia [A] pri`, `Ia/kA`, `Ia_kA_rms` or `timeMs`."""
    if len(heading) > _LONGEST_HEADING:
        return heading, ""
    brackets = list(_BRACKETS.finditer(heading))
    for match in reversed(brackets):
        if is_unit(match[1].strip()) and (match.start() == 0 or not _only_qualifies(match)):
            return heading[: match.start()].strip() or heading[match.end() :].strip(), match[
                1
            ].strip()
    if not brackets:
        return _unbracketed(heading)
    name, unit = _unbracketed(_BRACKETS.sub("", heading).strip())
    doubtful = [match[1].strip() for match in brackets if not _is_label(match[1].strip())]
    return name, doubtful[-1] if doubtful and not unit else unit


def _only_qualifies(match: re.Match[str]) -> bool:
    """`sec` is seconds after a time, and the secondary side after anything else."""
    name = match.string[: match.start()].strip()
    return is_unstated(match[1]) and not _TIME.fullmatch(name) and name.casefold() != "x"


def _is_label(text: str) -> bool:
    return is_unstated(text) or (_LABEL.fullmatch(text) is not None and not scaled_unit_in(text))


def _unbracketed(heading: str) -> tuple[str, str]:
    words = list(_WORD.finditer(heading))
    for word in reversed(words):
        name = re.sub(r"(?: in)?[ _,./:-]*$", "", heading[: word.start()])
        rest = _TRAILING_QUALIFIERS.sub("", heading[word.end() :]).strip(". ")
        if not rest and _ends_in_unit(name, heading[len(name) : word.start()], word[0]):
            # In `Ua 110 kV`, that is as likely the bus as the unit.
            rating = base_unit(word[0]) and re.search(r"(?<![^\W_])(\d\d+|\d[.,]\d+)$", name)
            return (heading, heading[rating.start() :]) if rating else (name or heading, word[0])
    if unit := scaled_unit_in(heading):
        return re.sub(rf"[ _]*{re.escape(unit)}[ _]*", " ", heading).strip(), unit
    plain = _TRAILING_QUALIFIERS.sub("", heading)
    if camel := _CAMEL.fullmatch(re.sub(r"(?:Rms|Pri|Peak)+$", "", plain)):
        name, unit = filter(None, camel.groups())
        if not ticks_per_second(unit):
            # Camel case gives milli a capital, so it cannot be told from mega.
            return name, "m" + unit[1].upper() if unit in ("Ma", "Mv") else _milli_or_mega(unit)
        if _TIME.fullmatch(name):
            return name, unit
    name, slash, unit = (part.strip() for part in heading.partition("/"))
    if slash and (_TIME.fullmatch(name) or _SIGNAL.fullmatch(name)) and not _SIGNAL.fullmatch(unit):
        return name, "" if _is_label(unit) else unit
    return heading, ""


def _milli_or_mega(unit: str) -> str:
    return f"m{unit[1]} or {unit}" if unit in ("MA", "MV") else unit


def _ends_in_unit(name: str, separator: str, word: str) -> bool:
    if ticks_per_second(word):
        ambiguous = len(word) == 1 or is_unstated(word)  # phase S, or the secondary side
        return not (ambiguous and name and _SIGNAL.fullmatch(name))
    if not name and word in ("uA", "uV"):  # a phase's voltage
        return False
    if is_relative(word):
        return bool(name) and (word.casefold() not in ("count", "code") or names_signal(name))
    base = base_unit(word)
    if base and len(word) == 1:
        # A lone A after a name is as likely the phase as the unit.
        fits = name[:1].casefold() in ("ic" if base[0] == "A" else "uv") and len(name) > 1
        return bool(name) and (
            separator.strip() in ("/", "in") or (fits and bool(_SIGNAL.fullmatch(name)))
        )
    return base is not None and (base[1] != 1 or word.casefold() not in ("vdc", "vac", "vpk"))


def scaled_unit_in(text: str) -> str:
    """A unit such as kA or p.u. that stands as a word, and not after a number as in `110 kV`."""
    for word in _WORD.finditer(text[:_LONGEST_HEADING]):
        base = base_unit(word[0])
        scaled = base and base[1] != 1 and re.match("[kKк].|[mµμм][AVАВ]", word[0])
        per_unit = word[0].casefold().replace(".", "") in ("pu", "ое")
        if (scaled or per_unit) and not re.search(r"(?<![^\W\d_])\d+[ -]?$", text[: word.start()]):
            return word[0]
    return ""


def from_spice(headings: Sequence[str]) -> bool:
    """Whether brackets hold nodes and parts, as in `V(a)` and `I(R1)`, and not units."""
    if any(ticks_per_second(split_heading(heading)[1]) for heading in headings[:1]):
        return False
    for heading in headings:
        if re.fullmatch(r"I[a-z]\(([QMJ]\d+|\w+:\w+)\)", heading):  # a part's terminal
            return True
        if match := re.fullmatch(r"-?([VvIi])\(([^()]+)\)(?:[-+*].*)?", heading):
            inside, base = match[2], base_unit(match[2])
            if match[1] in "Vv":
                node = inside.islower() or not base or base[0] == "A"
            else:
                node = not base and bool(re.fullmatch(r"[B-Z]\w*|[a-z]\w*\d", inside))
            if (
                node
                and not is_relative(inside)
                and (inside.isalpha() or not scaled_unit_in(inside))
            ):
                return True
    return False


def heading_units(headings: Sequence[str]) -> list[str]:
    """Each column's unit, as far as the headings tell it."""
    headings = [heading.replace("（", "(").replace("）", ")") for heading in headings]
    if from_spice(headings):
        return [_spice_unit(heading) for heading in headings]
    units = [split_heading(heading)[1] for heading in headings]
    # Beside `U (B)`, the A of `U (A)` is a phase.
    phases = {"A", "B", "C"} if {"B", "C"} <= set(units) else set()
    return ["" if unit in phases else unit for unit in units]


def _spice_unit(heading: str) -> str:
    kinds = {term[0].upper() for term in re.findall(_SPICE_TERM, heading)}
    if _SPICE_SUM.fullmatch(heading) and len(kinds) == 1:
        return "V" if kinds == {"V"} else "A"
    return "" if kinds else split_heading(heading)[1]
