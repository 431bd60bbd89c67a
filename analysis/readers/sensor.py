"""Gather what a file offers from the reader of its kind, unpacking it first where it is an archive."""

import re
from dataclasses import replace
from functools import partial

from analysis.errors import InputError
from analysis.readers.binary import wfdb
from analysis.readers.binary.edf import edf_tables
from analysis.readers.binary.trees import json_tables, matlab_tables
from analysis.readers.binary.wfdb_beats import parse_annotations
from analysis.readers.binary.wfdb_header import parse_header
from analysis.readers.choice import NAMED, Offer
from analysis.readers.folder import File, Scratch, members, open_zip
from analysis.readers.kinds import FOREIGN, OFFICE_PARTS, VIDEO_CONTAINERS, kind_of
from analysis.readers.limits import OverLimit, check_size
from analysis.readers.refusals import NoData
from analysis.readers.request import PART_MARK, Request, quoted
from analysis.readers.table.read import table_offers
from analysis.readers.text.decoding import encoding_of
from analysis.readers.text.read import text_tables
from analysis.signals import COLOURS, Source

MAX_NESTING = 2
_NO_DATA = re.compile(r"(^|/)(readme|licen[cs]e|records)(\.\w+)?$|\.(pdf|md|png|jpe?g|html?|py|m)$", re.IGNORECASE)


def file_offers(file: File, request: Request, scratch: Scratch, depth: int = 0) -> list[Offer]:
    path, kind = file.path, kind_of(file.path)
    if kind is not None and kind in VIDEO_CONTAINERS:
        from analysis.readers.video.read import read_video

        read, chosen = partial(read_video, path, kind, request), request.pick(COLOURS) is not None
        return [Offer(Source("", "video", None, COLOURS), NAMED - 0.04, read, chosen)]
    check_size("The file", path.stat().st_size, request.limits.sensor_bytes)
    if (found := wfdb.header_beside(file)) and any(s.file_name == file.base_name for s in found[1].signals):
        return wfdb.record_offers(*found, request)
    if kind in FOREIGN or not path.stat().st_size:
        raise NoData(kind or "empty")
    if kind in ("zip", "gzip"):
        if depth > MAX_NESTING:
            raise InputError("The file is archives within archives. Unpack it, and upload the recording itself.")
        return (_zip_offers if kind == "zip" else _gzip_offers)(file, request, scratch, depth + 1)
    if kind == "edf":
        return table_offers(edf_tables(path, request), file.base_name, request)
    if kind == "matlab":
        return table_offers(matlab_tables(path, request, scratch), file.base_name, request)
    # What is left is text, and WFDB's files, which have no signature.
    encoding = encoding_of(path)
    if encoding is None:
        if annotations := parse_annotations(path):
            return [wfdb.annotation_offer(file, annotations, request)]
        if file.name.lower().endswith(".dat"):
            raise InputError(f"This may be a WFDB signal file, which cannot be read without its .hea. {wfdb.TOGETHER}")
        raise NoData("binary, of a kind that is not read")
    if header := parse_header(path):
        return wfdb.record_offers(file, header, request)
    tables = json_tables(path, encoding, request) or text_tables(file, encoding, request.limits)
    return table_offers(tables, file.base_name, request)


def _gzip_offers(file: File, request: Request, scratch: Scratch, depth: int) -> list[Offer]:
    path, whole = scratch.gunzip(file.path)
    name = re.sub(r"(?i)\.gz$", "", file.name)
    offers = file_offers(File(name, file.folder | {name: lambda: path}), request, scratch, depth)
    warnings = [] if whole else ["The file is truncated: only its first part was read."]
    return [offer.amended(format=f"{offer.source.format} (gzip)", warnings=warnings) for offer in offers]


def _zip_offers(file: File, request: Request, scratch: Scratch, depth: int) -> list[Offer]:
    with open_zip(file.path, request.limits) as archive:
        inside = archive.namelist()
        if what := next((what for part, what in OFFICE_PARTS.items() if part in inside), None):
            raise NoData(what)
        if "xl/workbook.xml" not in inside:
            files = wfdb.without_record_parts(members(archive, scratch))
            offers = _part_offers([f for f in files if not _NO_DATA.search(f.name)] or files, request, scratch, depth)
            return [offer.amended(format=f"{offer.source.format} (zip)") for offer in offers]
    from analysis.readers.binary.workbook import sheets

    offers = _part_offers(sheets(file.path, scratch), request, scratch, depth)
    return [offer.amended(format="Excel workbook") for offer in offers]


def _part_offers(files: list[File], request: Request, scratch: Scratch, depth: int) -> list[Offer]:
    """Of an archive's files or a workbook's sheets. A channel may be "file", "file: column" or a column alone."""
    if not files:
        raise NoData("an empty archive")
    wanted = f"{request.channel or ''}{PART_MARK}"
    chosen = next((f for f in files if wanted.casefold().startswith(f"{f.name}{PART_MARK}".casefold())), None)
    column = wanted[len(chosen.name) + len(PART_MARK) : -len(PART_MARK)] or None if chosen else request.channel
    offers = []
    for file in files:
        try:
            found = file_offers(
                file, replace(request, channel=column if chosen in (file, None) else None), scratch, depth
            )
        except OverLimit:
            raise
        except InputError as error:
            found = [Offer.refusal(error, 0 if isinstance(error, NoData) else 0.15)]
        for offer in found:
            if len(files) > 1:
                offer = replace(offer, part=PART_MARK.join(filter(None, (file.name, offer.part))))
                offer = offer.amended(notes=[f"Read from {quoted([file.name])}, one of {len(files)} parts."])
            offers.append(replace(offer, chosen=True) if file is chosen and not column else offer)
    return offers
