"""Hand a file to the reader of its kind, unpacking it first where it is an archive."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import InputError
from analysis.readers.attempts import first_readable
from analysis.readers.binary import wfdb
from analysis.readers.binary.edf import read_edf
from analysis.readers.binary.series import PROMISE
from analysis.readers.binary.trees import read_json, read_matlab
from analysis.readers.binary.wfdb_beats import parse_annotations
from analysis.readers.binary.wfdb_header import parse_header
from analysis.readers.folder import File, Scratch, members, open_zip
from analysis.readers.kinds import FOREIGN, VIDEO_CONTAINERS, WHAT_TO_UPLOAD, kind_of
from analysis.readers.limits import check_size
from analysis.readers.request import Request, quoted
from analysis.readers.table import names
from analysis.readers.table.choose import read_table
from analysis.readers.table.refusals import NoData
from analysis.readers.text.decoding import encoding_of
from analysis.readers.text.read import read_text
from analysis.signals import Pulse, Reading

MAX_NESTING = 2
MAX_ATTEMPTS = 30
MAX_OFFERED = 50
PART_MARK = ": "
OFFICE_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "META-INF/manifest.xml": "an OpenDocument file (save a spreadsheet as .xlsx or CSV)",
}
_NO_DATA = re.compile(r"readme|licen[cs]e|(^|/)(info|tags|records)\b|\.(dat|pdf|md|png|jpe?g|html?|xml|py|m)$", re.I)


def read_sensor(path: Path, name: str | None, request: Request) -> Reading:
    file = File.on_disk(path) if name is None else File.alone(name, path)
    with TemporaryDirectory(prefix="afweb-") as folder:
        return _read(file, request, Scratch(Path(folder), request.limits), 0)


def _read(file: File, request: Request, scratch: Scratch, depth: int) -> Reading:
    path = file.path
    kind = kind_of(path)
    if kind is not None and kind in VIDEO_CONTAINERS:
        from analysis.readers.video.read import read_video

        return read_video(path, kind, request)
    check_size("The file", path.stat().st_size, request.limits.sensor_bytes)
    if (found := wfdb.header_beside(file)) and any(s.file_name == file.base_name for s in found[1].signals):
        return wfdb.read_record(*found, request)
    if kind in FOREIGN:
        raise InputError(f"This is {kind}. {WHAT_TO_UPLOAD}")
    if kind in ("zip", "gzip"):
        if depth > MAX_NESTING:
            raise InputError("The file is archives within archives. Unpack it, and upload the recording itself.")
        return (_read_zip if kind == "zip" else _read_gzip)(file, request, scratch, depth + 1)
    if kind == "edf":
        return read_edf(path, request)
    if kind == "matlab":
        return read_matlab(path, file.base_name, request, scratch)
    return _read_unsigned(file, request)


def _read_unsigned(file: File, request: Request) -> Reading:
    """Text, and WFDB's files, which have no signature."""
    path = file.path
    if not path.stat().st_size:
        raise NoData.it_is("empty")
    encoding = encoding_of(path)
    if encoding is None:
        if annotations := parse_annotations(path):
            return wfdb.read_annotations(file, annotations, request)
        if file.name.lower().endswith(".dat"):
            raise InputError(f"This may be a WFDB signal file, which cannot be read without its .hea. {wfdb.TOGETHER}")
        raise InputError(f"This is a binary file of a kind that is not read. {WHAT_TO_UPLOAD}")
    if header := parse_header(path):
        return wfdb.read_record(file, header, request)
    return read_json(path, encoding, file.base_name, request) or read_table(
        read_text(path, encoding, file.base_name, request.limits), request
    )


def _read_gzip(file: File, request: Request, scratch: Scratch, depth: int) -> Reading:
    path, whole = scratch.gunzip(file.path)
    reading = _read(File.alone(re.sub(r"(?i)\.gz$", "", file.name), path), request, scratch, depth)
    source = reading.source
    warnings = source.warnings if whole else ("The file is truncated: only its first part was read.", *source.warnings)
    return Reading(reading.signal, replace(source, format=f"{source.format} (gzip)", warnings=warnings))


def _read_zip(file: File, request: Request, scratch: Scratch, depth: int) -> Reading:
    with open_zip(file.path, request.limits) as archive:
        inside = archive.namelist()
        if what := next((what for part, what in OFFICE_PARTS.items() if part in inside), None):
            raise InputError(f"This is {what}. {WHAT_TO_UPLOAD}")
        if "xl/workbook.xml" not in inside:
            reading = _read_best(members(archive, scratch), request, scratch, depth)
            return Reading(reading.signal, replace(reading.source, format=f"{reading.source.format} (zip)"))
    from analysis.readers.binary.workbook import open_sheets

    with open_sheets(file.path, scratch) as sheets:
        reading = _read_best(sheets, request, scratch, depth)
    return Reading(reading.signal, replace(reading.source, format="Excel workbook"))


def _promise(file: File) -> tuple[bool, bool, int, bool]:
    """Lower is better. The master of a record in segments comes before their own headers."""
    is_header = file.name.lower().endswith(".hea")
    role = names.role(file.base_name.rpartition(".")[0] or file.base_name)
    role = names.ColumnRole.UNKNOWN if role is names.ColumnRole.TIME else role
    header = parse_header(file.path) if is_header else None
    rank = PROMISE.index(role) if role in PROMISE else len(PROMISE)
    return bool(_NO_DATA.search(file.name)), not is_header, rank, not (header and header.segments)


def _read_best(files: list[File], request: Request, scratch: Scratch, depth: int) -> Reading:
    """Of an archive's files or a workbook's sheets. A channel may be "file", "file: column" or a column alone."""
    if not files:
        raise InputError(f"The archive is empty. {WHAT_TO_UPLOAD}")
    promise = {file.name: _promise(file) for file in files}
    files = sorted(files, key=lambda file: promise[file.name])
    offered = [f.name for f in files if not promise[f.name][0] and promise[f.name][2] < len(PROMISE) - 1][:MAX_OFFERED]
    wanted = (request.channel or "").casefold()
    chosen = next((f for f in files if f"{wanted}{PART_MARK}".startswith(f"{f.name.casefold()}{PART_MARK}")), None)
    if chosen and request.channel:
        request = replace(request, channel=request.channel[len(chosen.name) + len(PART_MARK) :] or None)

    def attempt(file: File) -> Reading:
        try:
            reading = _read(file, request, scratch, depth)
        except InputError as error:
            raise (type(error)(f"In {quoted([file.name])}: {error}") if len(files) > 1 else error) from error.__cause__
        if len(files) == 1:
            return reading
        reading = _named_within(reading, file.name) if chosen else reading
        others = [name for name in offered if name != file.name and name not in reading.source.channels]
        note = f"Read from {quoted([file.name])}{', as the most promising part' if others and not chosen else ''}."
        channels, notes = (*reading.source.channels, *others), (note, *reading.source.notes)
        return Reading(reading.signal, replace(reading.source, channels=channels, notes=notes))

    return first_readable(partial(attempt, file) for file in ([chosen] if chosen else files[:MAX_ATTEMPTS]))


def _named_within(reading: Reading, part: str) -> Reading:
    """With channels that lead back to this part, when they are asked for again. A camera's keep their colours."""
    signal, source = reading.signal, reading.source
    if isinstance(signal, Pulse) and signal.camera:
        return reading
    if isinstance(signal, Pulse):
        signal = replace(signal, channels=tuple(part + PART_MARK + name for name in signal.channels))
    channels = tuple(part + PART_MARK + name for name in source.channels)
    return Reading(
        signal, replace(source, channel=source.channel and part + PART_MARK + source.channel, channels=channels)
    )
