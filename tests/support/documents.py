"""Reading what the exports wrote, with other libraries than those that wrote it."""

import csv
import io
import re

from pypdf import PdfReader
from pypdf.generic import NameObject, TextStringObject

CAVEAT = "AF found in the pulse (PPG) is only possible AF until an ECG confirms it."


def pdf_pages(content):
    """Each page's text, on one line."""
    return [" ".join(_text(page).split()) for page in PdfReader(io.BytesIO(content), strict=True).pages]


def _text(page):
    """A line with shaped letters is read from its ActualText, as a viewer reads it. pypdf would pass that over."""
    contents, kept, replacing = page.get_contents(), [], False
    actual = []
    for operands, operator in contents.operations:
        if operator == b"BDC":
            actual.append(operands[1]["/ActualText"])
            kept += [([], b"BT"), ([TextStringObject(" @line@ ")], b"Tj"), ([], b"ET")]
        replacing = operator == b"BDC" or (replacing and operator != b"EMC")
        if not replacing:
            kept.append((operands, operator))
    if actual:
        contents.operations = kept
        page[NameObject("/Contents")] = contents
    return re.sub("@line@", lambda _: actual.pop(0), page.extract_text())


def pdf_text(content):
    return " ".join(pdf_pages(content))


def csv_rows(answer):
    return list(csv.DictReader(io.StringIO(answer.getvalue().decode("utf-8-sig"))))
