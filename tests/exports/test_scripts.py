import os

import pytest

from afweb.exports.pdf import bidi, text, typefaces, typeset
from afweb.review import rules
from tests.support.documents import pdf_text

NAMES = ["محمد الأحمد", "שרה כהן", "किरण द्विवेदी", "สมศักดิ์ น้ำใจดี", "김민준", "李雷"]


def needs_a_font(words):
    if not os.environ.get("CI") and not typefaces.font_for(words.replace(" ", ""), bold=False):
        pytest.skip("This machine has no font for that script.")


def glyphs(words):
    (line,) = text.lines(words, typeset.BODY, 500)
    return [glyph.number for run in line.from_the_left if run.shaped for glyph in run.shaped.glyphs]


@pytest.fixture
def only_the_bundled_font(monkeypatch):
    monkeypatch.setattr(typefaces, "FOLDERS", ())
    typefaces.installed.cache_clear()
    yield
    typefaces.installed.cache_clear()


@pytest.fixture
def written_everywhere(export, analysed, patient, member, clinic):
    """The text of a report in which the patient, the clinic, the signer, the symptoms and both notes are `words`."""

    def write(words):
        patient.name = clinic.name = member.name = words
        for each in (patient, clinic, member):
            each.save()
        recording = analysed(("af", 45), symptoms=words)
        rules.decide(recording, member, None, "confirmed", note=words)
        rules.sign_off(recording, member, "af", note=words)
        return pdf_text(export(recording, "report.pdf").content)

    return write


@pytest.mark.parametrize("name", NAMES)
def test_every_script_is_printed_in_every_piece_of_text(written_everywhere, name):
    needs_a_font(name)
    printed = written_everywhere(name)
    assert printed.count(name) >= 7
    assert text.UNPRINTABLE not in printed


def test_without_a_font_each_text_says_that_it_was_not_printed(only_the_bundled_font, written_everywhere):
    printed = written_everywhere("李雷")
    assert printed.count(text.APOLOGY) == printed.count("□□") >= 7


def test_arabic_and_hebrew_need_no_font_of_the_machines(only_the_bundled_font):
    assert [text.printable(name) for name in NAMES[:2]] == NAMES[:2]


def test_arabic_letters_join_and_hebrew_ones_run_from_the_right():
    assert len({*glyphs("ههه"), *glyphs("ه")}) == 4
    assert glyphs("אב ג") == [*glyphs("ג"), *glyphs("ב"), *glyphs("א")]


def test_a_hindi_vowel_is_drawn_before_the_consonant_that_it_follows():
    needs_a_font("कि")
    assert glyphs("कि")[1:] == glyphs("क")


@pytest.mark.parametrize(
    ("written", "seen"),
    [
        ("אב 120/80 גד", "דג 120/80 בא"),
        ("אב ECG (II) גד", "דג ECG (II) בא"),
        ("عر 10:30", "10:30 رع"),
        (f"by {text.inline('אב')}, 3 Jul", "by בא, 3 Jul"),
    ],
)
def test_numbers_and_english_keep_their_order_among_letters_from_the_right(written, seen):
    ordered = "".join(written[at] for at in bidi.visual_order(bidi.levels(written)))
    assert ordered.replace(text.LEFT_TO_RIGHT_MARK, "") == seen


@pytest.mark.parametrize("words", ["ผู้ป่วยมีอาการ" * 30, "头晕和心悸，" * 40, "شعرت بدوار " * 40, "W" * 200])
def test_long_text_keeps_every_letter_within_the_width(words):
    needs_a_font(words)
    lines = text.lines(words, typeset.BODY, 120)
    assert max(sum(run.width for run in line.runs) for line in lines) <= 120
    assert "".join(run.text for line in lines for run in line.runs).replace(" ", "") == words.replace(" ", "")


def test_a_control_cannot_turn_text_round():
    assert text.printable("no\u202e AF\x00") == "no AF"
