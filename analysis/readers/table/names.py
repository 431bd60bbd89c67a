"""What a column's name, or a line above the table, says."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from itertools import islice

from analysis.signals import COLOURS

MAX_NAME = 80
NAMELESS = "column"
FRAME_MEASURES = ("coverage", "luma_gradient", "green_patch", "green_upper")


class ColumnRole(Enum):
    PULSE = auto()
    INTERVAL = auto()
    BEAT = auto()
    UNKNOWN = auto()
    GAP = auto()  # a flag on a beat that is spoilt, or comes after lost ones
    HEART_RATE = auto()
    ECG = auto()
    TIME = auto()
    RATE = auto()
    OTHER = auto()


SAMPLED = (ColumnRole.PULSE, ColumnRole.ECG)
HEART_ROLES = (*SAMPLED, ColumnRole.INTERVAL, ColumnRole.BEAT)
# Whole words, and the first role that fits: "ppg_quality" is no pulse, "PPG_IBI" is intervals, "ppg_time" is time.
_WORDS = [
    (ColumnRole.GAP, r"blocker|preceded by gap"),
    (
        ColumnRole.RATE,
        r"^fs( hz)?$|^fps$|^s ?(rate|freq)$|sampl(e|ing) ?(rate|freq\w*)|frame ?rate|^freq(uency)?( hz)?$",
    ),
    (
        ColumnRole.OTHER,
        r"quality|sqi|error|status|flags?|valid\w*|confidence|contact|ambient|amb|dark|reminder|battery|rssi"
        r"|rmssd|sdnn|avnn|pnn|lf|hf|gain|threshold|zone|timezone|offset|version|reliability|packet"
        r"|data length|trigger|annotations?|markers?"
        r"|coverage|luma gradient|green (patch|upper)|exposure|resp\w*|breath\w*|(mean|avg|average) (rr|nn|ibi)",
    ),
    (ColumnRole.BEAT, r"(r ?)?peaks?|r (times?|waves?)|(heart ?)?beats? ?(times?|timestamps?|samples?)|onsets?|qrs"),
    (
        ColumnRole.INTERVAL,
        r"rri?s?|r r|ibis?|ppis?|nni?|bbi|pp|hrv|\w*intervall?[eos]?s?|inter ?beat|beat to beat|^bi$",
    ),
    (
        ColumnRole.TIME,
        r"\w*time(r|s|stamps?)?|stamp|date|epoch|unix|utc|elapsed|since|clock|millis|micros|tic(k|ks|s)|^ts?( \w+)?$"
        r"|^(milli|micro|nano)?sec(ond)?s?$|^ms$|zeit\w*|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|시간",
    ),
    (ColumnRole.HEART_RATE, r"hr|bpm|pr|(heart|pulse) ?rate|herzfrequenz|beat avg"),
    (
        ColumnRole.PULSE,
        r"[ri]?ppg\w*|\w*pleth\w*|bvp|blood volume|ir|infra ?red|red|green|blue|(pulse|spo) ?(\d )?wave\w*"
        r"|pulse ?sensor|^(p[igr]|[rgb])$|^[rgb] (mean|avg|channel|value)$|^(mean|avg) [rgb]$",
    ),
    (
        ColumnRole.ECG,
        r"ecg\w*|ekg|electrocardio\w*|leads?|ableitung|derivation|^(ii|iii|av[rlf]|ml ?i+|mcl \d|v [1-6])( mv)?$",
    ),
    (
        ColumnRole.OTHER,
        r"acc[xyz]?|accel\w*|gyro?\w*|mag[nxyz]?|^[agm][xyz]$|temp(erature?)?|gsr|eda|eeg|emg|eog|s[pa]o ?2?|oxygen"
        r"|motion|steps|speed|cadence|altitude|distance|lat(itude)?|lon(gitude)?|calories|co 2|cvp|pap|icp|snore"
        r"|(air)?flow|thor\w*|abdo\w*|position|perfusion|n ?seq|label|event|xyz"
        r"|^(\w+ )?(id|index|idx|count|counter( \d+)?)$",
    ),
]
_PATTERNS = [(role, re.compile(rf"\b(?:{words})\b")) for role, words in _WORDS]
# Words that hint at a signal, without settling that a column is one. Arterial pressure serves as a pulse.
_HINTS = {ColumnRole.PULSE: r"pulse?|abp|art|arterial|finapres|optical", ColumnRole.BEAT: r"(heart ?)?beats?"}
_UNITS = {
    "tics": r"acq time tics",
    "ns": r"ns|nsecs?|nanos|nano ?sec(ond)?s?",
    "us": r"us|μs|usecs?|micros|micro ?sec(ond)?s?",
    "ms": r"ms|msecs?|millis|milli ?sec(ond)?s?",
    "s": r"s|secs?|seconds?|sek",
    "min": r"mins?|minutes?",
    "h": r"hours?|hrs",
}
_VOLTS = re.compile(
    r"(?<![a-z])(?:(?P<micro>[uμ]v|micro.?volts?|мкв)|(?P<milli>mv|m(?:illi)?.?volts?)|(?P<whole>volts?|^v$|[(\[]v(?=[)\]])))"
    r"(?![a-z])"
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_STATED_RATE = re.compile(
    r"(?<![a-z])(?:sampl(?:e|ing)[ _-]?(?:rate|freq[a-z]*)|frame[ _-]?rate|abtastrate|s_?rate|sfreq|fps|fs"
    rf"|^\W*(?:rate|frequency))(?:[\W_]|hz|in|is|of){{0,12}}?{_NUMBER} ?(k(?=hz))?",
    re.IGNORECASE,
)
_STATED_STEP = re.compile(rf"(?=^\W*(?:sampl\w+ )?interval\b|.*/sample)\D*{_NUMBER} ?(m?)s(?:ec)?\b", re.IGNORECASE)
_BARE_RATE = re.compile(rf"(?<![\d.,]){_NUMBER}[ _]?(k?)(?:hz|fps|sps|samples/s)(?![a-z])", re.IGNORECASE)
_FILTER = re.compile(r"filter|pass|notch|cut|band|mains|[hl]pf", re.IGNORECASE)


def words(name: str) -> str:
    """In lower case, with a space wherever punctuation, a digit or a capital began a new word."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def role(name: str) -> ColumnRole:
    spellings = (words(name[:MAX_NAME]), words(re.sub(r"[(\[].*", "", name[:MAX_NAME]).lower()))
    return next((role for role, pattern in _PATTERNS if any(map(pattern.search, spellings))), ColumnRole.UNKNOWN)


def roles(names: Sequence[str]) -> list[ColumnRole]:
    """Also of the single letters that only their neighbours explain."""
    found = [role(name) for name in names]
    letters = [words(name).partition(" ")[0] for name in names]
    for index, letter in enumerate(letters):
        if found[index] is ColumnRole.UNKNOWN and letter in ("i", "v") and ColumnRole.ECG in found:
            found[index] = ColumnRole.ECG
        elif found[index] is ColumnRole.UNKNOWN and letter in ("x", "y", "z") and "z" in letters:
            found[index] = ColumnRole.OTHER
        elif len(words(names[index])) == 1 and found[index] is ColumnRole.PULSE and found.count(ColumnRole.PULSE) == 1:
            found[index] = ColumnRole.UNKNOWN
    return found


def subjects(texts: Iterable[str]) -> set[ColumnRole]:
    """The heart's signals that are spoken of. Only the first text, a name, can say that the subject is another."""
    spelt = [words(re.sub(r"\.\w{1,4}$", "", text[:200])) for text in islice(texts, 50)]
    patterns = [*_PATTERNS, *((role, re.compile(rf"\b(?:{hint})\b")) for role, hint in _HINTS.items())]
    found = {role for role, pattern in patterns if role in HEART_ROLES and any(map(pattern.search, spelt))}
    return found | {ColumnRole.OTHER for text in spelt[:1] if _PATTERNS[-1][1].search(text)}


def stem(name: str) -> str:
    """Without its numbers, so that it is the same for "rr1" and "rr2"."""
    return " ".join(word for word in words(name).split() if not word.isdigit())


def distinct(names: Iterable[str]) -> list[str]:
    """A short name for each column that no other has: its own where possible, else by its place."""
    seen: Counter[str] = Counter()
    listed = []
    for place, name in enumerate(names, 1):
        name = (
            " ".join("".join(filter(str.isprintable, name[: 2 * MAX_NAME])).split())[:MAX_NAME] or f"{NAMELESS} {place}"
        )
        seen[name] += 1
        listed.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return listed


def colour(name: str) -> str | None:
    """Which of a camera's colours the name is."""
    said = set(words(name).split())
    return next((colour for colour in COLOURS if said & {colour, colour[0]}), None)


def time_unit(text: str) -> str | None:
    if re.search(r"m:ss|h:mm", text, re.IGNORECASE):
        return None
    spelled = f"{words(text)} {words(text.lower())}"
    return next((unit for unit, pattern in _UNITS.items() if re.search(rf"\b(?:{pattern})\b", spelled)), None)


def millivolts(text: str) -> float | None:
    """How many millivolts the unit in a name or a row of units is."""
    found = _VOLTS.search(unicodedata.normalize("NFKC", text).casefold())
    return {"micro": 1e-3, "milli": 1.0, "whole": 1e3}[found.lastgroup or ""] if found else None


def stated_rate_hz(lines: Iterable[str]) -> float | None:
    """The sampling rate in lines such as "Sample rate: 100", "8 ms/sample" or "PPG, 64 Hz", if they agree on one."""
    lines = [line[:2000] for line in lines]
    named = {_scaled(match) for line in lines for match in _STATED_RATE.finditer(line)}
    stepped = {1 / step_s for line in lines if (match := _STATED_STEP.match(line)) and (step_s := _scaled(match))}
    bare = {_scaled(match) for line in lines if not _FILTER.search(line) for match in _BARE_RATE.finditer(line)}
    rates = (named or stepped or bare) - {0}
    return rates.pop() if len(rates) == 1 else None


def _scaled(match: re.Match[str]) -> float:
    return float(match[1].replace(",", ".")) * {"k": 1e3, "m": 1e-3, "": 1}[(match[2] or "").lower()]
