"""python -m analysis FILE"""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterator, Sequence

from analysis import InputError, Report, analyze_file
from analysis.published import TITLES
from analysis.readers import UNITS

_HEADLINES = {
    "af": "Possible AF",
    "ectopy": "Premature beats",
    "regular": "Regular rhythm",
    "inconclusive": "Inconclusive",
}
_MOST_EPISODES = 30


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m analysis",
        description="Screen a fingertip video, a pulse-sensor file or an ECG for AF and premature beats.",
    )
    parser.add_argument("file")
    parser.add_argument("--rate", type=float, metavar="HZ", help="samples a second, where the file does not say")
    parser.add_argument("--channel", metavar="NAME", help="the column, signal or colour to use")
    parser.add_argument("--unit", choices=UNITS, help="the unit of the file's intervals or times")
    parser.add_argument("--json", action="store_true", help="print the whole report as JSON")
    args = parser.parse_args(arguments)
    try:
        report = analyze_file(args.file, args.rate, args.channel, unit=args.unit)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(json.dumps(report.to_dict(), allow_nan=False) if args.json else "\n".join(_lines(report)))
    return 0


def _lines(report: Report) -> Iterator[str]:
    rate_bpm = report.figures.heart_rate_bpm
    facts = [_clock(report.duration_s), f"{report.figures.usable_fraction:.0%} usable"]
    yield f"{_HEADLINES[report.verdict]} ({', '.join([f'{rate_bpm:.0f} bpm', *facts] if rate_bpm else facts)})"
    guesses = report.source.guesses if report.source else ()
    for sentence in (*(f"Guessed: {guess}" for guess in guesses), *report.reasons):
        yield textwrap.fill(sentence, 100, initial_indent="  ", subsequent_indent="  ")
    if report.episodes:
        yield "\nEpisodes"
    for episode in report.episodes[:_MOST_EPISODES]:
        words = " ".join(filter(None, (episode.kind, episode.origin, episode.cause))).replace("_", " ")
        yield f"  {_clock(episode.start_s)} to {_clock(episode.end_s)}  {words}, confidence {episode.confidence:.0%}"
    if len(report.episodes) > _MOST_EPISODES:
        yield f"  and {len(report.episodes) - _MOST_EPISODES} more: see --json"
    yield "\nPublished methods"
    yield from (f"  {TITLES[name]:16}{result.verdict}" for name, result in report.methods.items())
    if source := report.source:
        yield f"\nRead as {source.format}" + (f", channel {source.channel}" if source.channel else "")
        yield from (f"  {note}" for note in (*source.notes, *source.warnings))
    if report.signal == "ecg":
        yield "\nThis is an automatic reading. A clinician must read the strip."
    else:
        yield "\nThis is a screening result. Only an ECG diagnoses."


def _clock(seconds: float) -> str:
    minutes, rest_s = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest_s:02}" if minutes >= 60 else f"{minutes}:{rest_s:02}"


if __name__ == "__main__":
    sys.exit(main())
