"""After any edits, the figures hold together, and every page, list and export gives the same result."""

import random
import re
from contextlib import suppress
from html import unescape

import numpy as np
import pytest

from afweb import wording
from afweb.errors import Conflict
from afweb.review import rules
from afweb.review.models import Case
from afweb.review.reports import report_of
from afweb.review.state import state_of
from analysis.report import KINDS, LABELS, VERDICTS
from analysis.spans import inside
from tests.support.documents import csv_rows, pdf_text
from tests.support.known import AF, BIGEMINY, DURATION_S, MOTION, PAUSE, assert_tables_are_the_log_replayed

PREMATURE = ("pac", "pvc", "premature")
RELABELLED_S = (10, 60, 121, 185)  # a clinician may call any one beat anything
STARTS = [
    ((AF, BIGEMINY, PAUSE, MOTION), None),
    ((AF,), None),
    ((), None),
    ((BIGEMINY, MOTION), "inconclusive"),
]


def edit_at_random(recording, user, chance):
    at_s, length_s = chance.uniform(0, 190), chance.choice([5, 20, 90, 200])
    edits = [
        (rules.add_episode, (chance.choice(KINDS), at_s, at_s + length_s), {}),
        (rules.add_episode, (chance.choice(["af", "artifact"]), at_s, at_s + length_s), {}),
        (rules.correct_beat, (chance.choice(["add", "delete"]), at_s), {}),
        (rules.correct_beat, ("relabel", chance.choice(RELABELLED_S)), {"label": chance.choice(LABELS)}),
        (rules.undo, (), {}),
    ]
    if findings := state_of(recording).findings:
        some = chance.choice(findings).pk
        edits += [
            (rules.decide, ([some], chance.choice(["confirmed", "rejected"])), {}),
            (rules.decide, ([some], "relabelled"), {"kind": chance.choice(KINDS)}),
            (rules.move_edges, (some, at_s, at_s + length_s), {}),
        ]
    rule, arguments, options = chance.choice(edits)
    with suppress(Conflict):
        rule(recording, user, *arguments, **options)


def assert_it_holds_together(report):
    result, figures, beats = report.result, report.result.figures, report.beats
    standing = [each for each in report.episodes if each.stands]
    kinds, concerns = {each.kind for each in standing}, {each.kind: each for each in result.concerns}

    assert kinds <= set(concerns)
    assert all(0 <= each.start_s < each.end_s <= DURATION_S for each in report.episodes)
    assert all(each.total_s <= DURATION_S for each in result.concerns)
    assert (result.suggested == "af") == ("af" in kinds)
    assert result.gravest.tone != "regular" or not kinds
    assert bool(result.disagreement) == (result.verdict != result.suggested)

    in_af = inside(beats.time_s, [(each.start_s, each.end_s) for each in standing if each.kind == "af"])
    assert set(beats.time_s[(beats.label == "af") & ~in_af].round()) <= set(RELABELLED_S)
    if "af" in kinds:
        assert figures.af_burden is None or 0 < figures.af_burden <= 1
    elif result.verdict != "af":
        assert not figures.af_burden
    if result.verdict == "inconclusive":
        assert figures.af_burden is None
        assert figures.premature["burden"] is None

    if kinds & {"bigeminy", "trigeminy", "quadrigeminy", "frequent_ectopy"}:
        assert figures.premature["total"] != 0
    assert (figures.premature["total"] or 0) == np.isin(beats.label, PREMATURE).sum()

    landmarks = {each.name: each for each in report.summary.landmarks}
    for kind in ("pause", "af", "fast_run"):
        assert (f"longest_{kind}" in landmarks) == (kind in kinds)


def words_of(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


def assert_every_outlet_agrees(recording, result, api, browser):
    here, figures = f"/api/v1/recordings/{recording.pk}/", result.figures
    shares = {"af_burden": figures.af_burden, "premature_burden": figures.premature["burden"]}
    numbers = pytest.approx(shares | {"heart_rate_bpm": figures.heart_rate_bpm}, abs=0.06)
    same_shares = pytest.approx(shares, abs=1e-4)

    review = api.get(here + "review/").json()
    told = review["figures"] | {"premature_burden": review["figures"]["premature"]["burden"]}
    queue = Case.objects.get(pk=recording.pk).queue
    rows = [
        told | review["result"],
        api.get(f"/api/v1/worklist/?queue={queue}").json()["results"][0],
        api.get(f"/api/v1/patients/{recording.patient_id}/timeline/").json()["results"][0],
    ]
    for row in rows:
        assert (row["verdict"], row["headline"]) == (result.verdict, result.headline)
        assert {name: row[name] for name in numbers.expected} == numbers
        assert {name: row[name] for name in shares} == same_shares

    (line,) = csv_rows(api.get(f"/api/v1/worklist.csv?queue={queue}"))
    assert (line["finding"], line["finding_size"]) == (result.gravest.title, result.gravest.size)
    assert {name: float(line[name]) if line[name] else None for name in shares} == same_shares
    labels = [line["label"] for line in csv_rows(api.get(here + "beats.csv"))]
    assert sum(map(labels.count, PREMATURE)) == (figures.premature["total"] or 0)

    entries = [entry["resource"] for entry in api.get(here + "fhir/").json()["entry"]]
    coded = {each["code"]["coding"][0]["code"]: each for each in entries if each["resourceType"] == "Observation"}
    percents = [
        coded[code].get("valueQuantity", {}).get("value") for code in ("possible-af-burden", "premature-burden")
    ]
    assert {name: percent and percent / 100 for name, percent in zip(shares, percents, strict=True)} == same_shares
    assert entries[0]["conclusion"].startswith(result.headline)

    burden, rate = wording.percent(figures.af_burden), wording.bpm(figures.heart_rate_bpm)
    printed = pdf_text(api.get(here + "report.pdf").content)
    for said in (result.headline, f"AF burden {burden}", f"Mean heart rate {rate}", result.disagreement):
        assert said in printed
    assert all(each.text in printed and each.text in entries[0]["conclusion"] for each in result.concerns)

    heading = f"{result.gravest.title} {result.gravest.size}".strip()
    page = words_of(re.search(r'id="finding".*?</dl>', browser.get(recording.get_absolute_url()).text, re.S)[0])
    for said in (heading, f"AF burden {burden}", f"Premature {wording.percent(shares['premature_burden'])}"):
        assert said in page
    for address in (f"/?queue={queue}", recording.patient.get_absolute_url()):
        listed = words_of(browser.get(address).text)
        assert result.gravest.title in listed
        assert result.gravest.size in listed


@pytest.mark.parametrize("seed", range(8))
def test_after_any_edits_there_is_one_result(found, member, api, client, seed):
    chance, (episodes, verdict) = random.Random(seed), STARTS[seed % len(STARTS)]
    recording = found(*episodes, verdict=verdict)
    client.force_login(member)
    for _ in range(10):
        edit_at_random(recording, member, chance)
        assert_it_holds_together(report_of(recording))
    assert_tables_are_the_log_replayed(recording)
    assert_every_outlet_agrees(recording, report_of(recording).result, api(member), client)

    if state_of(recording).pending:
        rules.decide(recording, member, None, chance.choice(["confirmed", "rejected"]))
    rules.sign_off(recording, member, chance.choice(VERDICTS))
    assert_it_holds_together(report_of(recording))
    assert_every_outlet_agrees(recording, report_of(recording).result, api(member), client)


def test_relabelling_a_normal_beat_as_normal_keeps_the_verdict(analysed, member):
    recording = analysed(("sinus", 100), ("pvc trigeminy", 4), ("sinus", 20))
    before = state_of(recording).result
    beats = state_of(recording).beats
    with suppress(Conflict):
        rules.correct_beat(recording, member, "relabel", beats.time_s[beats.label == "normal"][9], label="normal")
    after = state_of(recording).result
    assert (after.verdict, after.headline) == (before.verdict, before.headline)
