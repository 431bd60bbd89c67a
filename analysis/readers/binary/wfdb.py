"""A WFDB record: its signals, and its beat annotations. A header reaches only the files of its upload."""

from dataclasses import replace
from functools import partial

import numpy as np

from analysis.errors import InputError
from analysis.readers.binary.series import Series, series_tables
from analysis.readers.binary.wfdb_beats import Annotations, parse_annotations
from analysis.readers.binary.wfdb_header import Header, Signal, parse_header
from analysis.readers.binary.wfdb_signals import read_samples
from analysis.readers.choice import NAMED, Offer
from analysis.readers.folder import File
from analysis.readers.limits import Limits, OverLimit, check_duration, check_size
from analysis.readers.refusals import NeedsRate
from analysis.readers.request import Request
from analysis.readers.table import names
from analysis.readers.table.model import Table
from analysis.readers.table.read import table_offers
from analysis.signals import BeatSeries, Floats, Reading, Source

ANNOTATORS = (".atr", ".qrsc", ".qrs", ".ecg", ".wqrs", ".gqrs", ".sqrs", ".xqrs", ".ann", ".ari", ".wabp")
TOGETHER = "Upload all the record's files together, or as one zip."
Segments = list[tuple[File, Header]]  # a gap is a header with frames and no signals


def header_beside(file: File) -> tuple[File, Header] | None:
    header_file = file.with_suffix(".hea")
    header = parse_header(header_file.path) if header_file and header_file.name != file.name else None
    return (header_file, header) if header_file and header else None


def without_record_parts(files: list[File]) -> list[File]:
    """Of a record's files, only the header that leads to the others is kept."""
    parts: list[File | None] = []
    for file in files:
        if file.name.lower().endswith(".hea") and (header := parse_header(file.path)):
            parts += [*map(file.with_suffix, ANNOTATORS), *(file.beside(signal.file_name) for signal in header.signals)]
            parts += [file.beside(f"{name}.hea") for name, _ in header.segments]
    claimed = {part.name for part in parts if part}
    return [file for file in files if file.name not in claimed]


def record_offers(file: File, header: Header, request: Request) -> list[Offer]:
    frames = header.frames or sum(frames for _, frames in header.segments)
    duration_s = frames / (request.rate_hz or header.rate_hz)
    check_duration("By its header, the recording", duration_s, request.limits.sensor_s)
    annotated = [(other, parse_annotations(other.path)) for other in map(file.with_suffix, ANNOTATORS) if other]
    offers = [annotation_offer(other, annotations, request) for other, annotations in annotated if annotations]
    try:
        signals = table_offers(_tables(file, header, frames, request), "", request)
    except InputError as error:
        if isinstance(error, OverLimit) or not offers:
            raise
        signals = [Offer.refusal(error, NAMED)]
    channels = (*signals[0].source.channels, *(offer.channel for offer in offers))
    return [offer.amended(channels=channels, recorded_at=header.start) for offer in signals + offers]


def annotation_offer(file: File, annotations: Annotations, request: Request) -> Offer:
    found, name = header_beside(file), file.base_name
    rate_hz = request.rate_hz or annotations.rate_hz or (found[1].rate_hz if found else None)
    if not rate_hz:
        raise NeedsRate(
            f"These are WFDB beat annotations, whose sampling rate is in the record's .hea file. {TOGETHER} "
            "Or give the sampling rate in Hz."
        )
    times_s = (annotations.samples - min(0, annotations.samples[0])) / rate_hz
    check_duration("The recording", float(times_s[-1]), request.limits.sensor_s)
    roles = names.roles([signal.name for signal in found[1].signals]) if found else []
    from_ecg = not name.endswith(".wabp") and (names.ColumnRole.ECG in roles or not roles)
    beats = replace(BeatSeries.unbroken(times_s), from_ecg=from_ecg)
    note = f"The times of the beats in “{name}” were read at {rate_hz:g} Hz. Their labels are not used."
    source = Source("WFDB annotations", "beats", name, (name,), rate_hz, None, (note,))
    return Offer(source, NAMED - 0.02, partial(Reading, beats), request.chooses(name), glimpse=np.diff(times_s[:60]))


def _tables(file: File, header: Header, frames: int, request: Request) -> list[Table]:
    about = Table("WFDB record", [])
    segments = _segments(file, header, about) if header.segments else [(file, header)]
    signals = {signal.name: signal for _, part in segments for signal in part.signals if signal.format}
    load = partial(_joined, segments, about, request.limits)
    listed = [
        Series(name, frames * s.per_frame, header.rate_hz * s.per_frame, partial(load, s), s.unit)
        for name, s in signals.items()
    ]
    return series_tables(about, listed, request)


def _segments(file: File, header: Header, about: Table) -> Segments:
    segments, missing = [], 0
    for name, frames in [segment for segment in header.segments if segment[1]]:
        part = file.beside(f"{name}.hea")
        part_header = parse_header(part.path) if part else None
        missing += part_header is None and name != "~"
        segments.append((part or file, replace(part_header or header, frames=frames)))
    if not any(part.signals for _, part in segments):
        raise InputError(f"The WFDB header names segments that are not in this upload. {TOGETHER}")
    if missing:
        about.warnings.append(f"Segments that are not in the upload are left as gaps: {missing}.")
    return segments


def _joined(segments: Segments, about: Table, limits: Limits, wanted: Signal) -> Floats:
    parts = []
    for file, header in segments:
        own = [s for s in header.signals if s.format and (s.name, s.per_frame) == (wanted.name, wanted.per_frame)]
        values = _load(file, header, own[0], about, limits) if own else np.zeros(0)
        if len(segments) == 1:
            return values
        parts += [values, np.full(header.frames * wanted.per_frame - len(values), np.nan)]
    return np.concatenate(parts)


def _load(file: File, header: Header, signal: Signal, about: Table, limits: Limits) -> Floats:
    data = file.beside(signal.file_name)
    if data is None:
        raise InputError(f"The WFDB header names “{signal.file_name[:60]}”, which is not in this upload. {TOGETHER}")
    check_size("The signal file", data.path.stat().st_size, limits.sensor_bytes)
    sharing = [other for other in header.signals if other.file_name == signal.file_name]
    values = read_samples(data.path, signal, sharing, header.frames, limits)
    warning = f"“{data.base_name}” is truncated: it holds fewer samples than its header states."
    if len(values) < (header.frames - signal.skew) * signal.per_frame and warning not in about.warnings:
        about.warnings.append(warning)
    return values
