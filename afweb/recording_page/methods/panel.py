"""A report's `methods`, arranged for recording_page/_methods.html."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from afweb.recording_page.methods import words
from afweb.wording import word
from analysis.published import TITLES

# A meter is 100 long, with the threshold in its middle.
MIDDLE = 50
ZERO_THRESHOLD_RANGE = 2.5


@dataclass(frozen=True)
class StatisticLine:
    """One statistic against its threshold. It has a `tone` when it is on the side that calls for attention."""

    name: str
    meaning: str
    value: str
    against: str
    meter: int
    tone: str


@dataclass(frozen=True)
class MethodStep:
    title: str
    verdict: str | None
    lines: list[StatisticLine]


@dataclass(frozen=True)
class Method:
    """`stance` is how it stands to the detector: agrees, differs (on premature beats), disagrees (on AF), or none."""

    key: str
    title: str
    idea: str
    verdict: str
    stance: str
    summary: str
    steps: list[MethodStep]
    counts: list[tuple[str, str]]
    notes: list[str]

    @property
    def finding(self) -> str:
        """A method that looks only for AF cannot say that the rhythm is regular."""
        return "No AF" if self.verdict == "regular" and self.key not in words.NAMES_ECTOPY else word(self.verdict)


@dataclass(frozen=True)
class Comparison:
    headline: str
    disputed: bool
    methods: list[Method]


def compare(methods: dict[str, dict[str, Any]] | None, verdict: str) -> Comparison:
    """The methods of a stored report, in the papers' order, beside the detector's verdict."""
    shown = [_method(key, methods[key], verdict) for key in TITLES if methods and key in methods]
    return Comparison(*_headline(shown, verdict), shown)


def _headline(methods: list[Method], verdict: str) -> tuple[str, bool]:
    judged = [method for method in methods if method.verdict != "inconclusive"]
    if not judged:
        return "None of the published methods could judge this recording.", False
    af = sum(method.verdict == "af" for method in judged)
    among = "methods" if len(judged) == len(methods) else "methods that could judge"

    def some(count: int, verb: str) -> str:
        if len(judged) == 1:
            return f"The one method that could judge {verb}s"
        if count == len(judged):
            return f"{'Both' if count == 2 else f'All {count}'} {among} {verb}"
        return f"{count} of the {len(judged)} {among} {verb}{'s' if count == 1 else ''}"

    if verdict == "inconclusive":
        finding = f"{some(af, 'find')} possible AF" if af else f"{some(len(judged), 'find')} no AF"
        return f"The detector could not tell. {finding}.", af > 0
    against = len(judged) - af if verdict == "af" else af
    found = "possible AF" if verdict == "af" else "no AF"
    if against:
        return f"{some(against, 'disagree')} with the detector, which found {found}.", True
    return f"{some(len(judged), 'agree')} with the detector: {found}.", False


def _stance(key: str, said: str, verdict: str) -> str:
    if "inconclusive" in (said, verdict):
        return ""
    if (said == "af") != (verdict == "af"):
        return "disagrees"
    return "differs" if said != verdict and key in words.NAMES_ECTOPY else "agrees"


def _method(key: str, result: dict[str, Any], verdict: str) -> Method:
    figures, variants = result["statistics"], result["variants"]
    steps = []
    for step, checks in groupby(result["checks"], lambda check: check["step"]):
        title, tone = words.STEPS.get(step, words.ALONE)
        steps.append(MethodStep(title, variants.get(step), [_line(check, figures, tone) for check in checks]))
    counts = [
        (name, form.format(figures[figure])) for figure, (name, form) in words.COUNTED.items() if figures.get(figure)
    ]
    stance = _stance(key, result["verdict"], verdict)
    return Method(
        key, TITLES[key], words.IDEAS[key], result["verdict"], stance, result["summary"], steps, counts, result["notes"]
    )


def _line(check: dict[str, Any], figures: dict[str, float], tone: str) -> StatisticLine:
    name, form, meaning = words.CHECKED[check["statistic"]]
    value, threshold = figures[check["statistic"]], check["threshold"]
    over = check["met"] == (check["relation"] in ("≥", ">"))
    side = "over" if over else "under"
    if form.format(value) == form.format(threshold):
        side = "at" if value == threshold else f"just {side}"
    # A threshold keeps all of its paper's digits.
    exact = form.format(threshold) if "%}" in form else f"{threshold:g}{form.partition('}')[2]}"
    place = value / threshold if threshold else 1 + value / ZERO_THRESHOLD_RANGE
    meter = round(MIDDLE * min(max(place, 0), 2))
    stands_out = check["met"] != (tone == words.SIGNAL_TEST)
    return StatisticLine(
        name, meaning, form.format(value).replace("-", "−"), f"{side} {exact}", meter, tone if stands_out else ""
    )
