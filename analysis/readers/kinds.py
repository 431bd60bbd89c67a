"""What a file is, going by its first bytes."""

import os
import re
from pathlib import Path
from typing import IO

HEAD_BYTES = 4096

# FFmpeg's names for the demuxers, and ours for the containers.
VIDEO_CONTAINERS = {
    "mov": "MP4/MOV",
    "matroska": "WebM/MKV",
    "avi": "AVI",
    "mpegts": "MPEG-TS",
    "mpeg": "MPEG",
    "flv": "FLV",
    "asf": "WMV",
}

# What we do not read but can name, so that the refusal says what the file is.
FOREIGN = {
    "a photo": rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\0|MM\0\*|BM....\0\0\0\0|RIFF....WEBP"
    rb"|\0...ftyp(hei[cxms]|mif1|avif)",
    "a PDF document": rb"\s*%PDF-",
    "a sound recording": rb"ID3[\2-\4]|fLaC|OggS|#!AMR|RIFF....WAVE|\0...ftypM4[AB] ",
    "a playlist, which only points to other files": rb"(\xef\xbb\xbf)?(#EXTM3U|ffconcat |\[playlist\])",
    "a NumPy or Parquet file (export the recording as CSV)": rb"\x93NUMPY|PAR1\x15",
    "an old Office document (save a spreadsheet as .xlsx or CSV)": rb"\xd0\xcf\x11\xe0",
    "a rich-text document": rb"\{\\rtf",
    "an archive that is not read (use zip or gzip)": rb"Rar!\x1a|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY|.{257}ustar[\0 ]",
    "an HDF5 or MATLAB 7.3 file (in MATLAB, save it with -v7)": rb"\x89HDF|MATLAB 7\.3",
    "a FIT activity file (export its intervals as CSV)": rb"[\x0c\x0e].{7}\.FIT",
    "a database (export the recording as CSV)": rb"SQLite format 3",
    "a web page or an XML document (export it as CSV)": rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|svg))",
    "a program": rb"\x7fELF|MZ\x90\0",
}
OFFICE_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "META-INF/manifest.xml": "an OpenDocument file (save a spreadsheet as .xlsx or CSV)",
}

_SIGNATURES = {
    **FOREIGN,
    "mov": rb"\0...ftyp|[\0-\x08\x0e-\x1f]...(moov|mdat|wide|free|skip)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "avi": rb"RIFF....AVI ",
    "mpegts": rb"G[\x40-\x5f].{186}G[\0-\x5f].{186}G[\0-\x5f].*?\0\0\x01|....G\x40\0.{189}G.{191}G",
    "mpeg": rb"\0\0\x01\xba",
    "flv": rb"FLV\x01",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gzip": rb"\x1f\x8b\x08",
    "edf": rb"(0[ \0]{7}|\xffBIOSEMI).{176}[ \0\d]{8}.{44}[- \0\d]{8}[ \0\d.,eE+-]{8} *\d[ \0\d]",
    "matlab": rb"MATLAB 5\.0|[\0\x0a\x14\x1e\x28\x32]\0{3}.{8}\0{4}[\x02-\x40]\0{3}[A-Za-z]\w*\0",  # and version 4
}


def kind_of(file: str | os.PathLike[str] | IO[bytes]) -> str | None:
    """A key of `VIDEO_CONTAINERS` or `FOREIGN`, "zip", "gzip", "edf" or "matlab"; None without a signature."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return kind_of(opened)
    position = file.tell()
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(position)
    return next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


def is_video(file: str | os.PathLike[str] | IO[bytes]) -> bool:
    """Whether a path or a seekable binary file is a video. Reads 4 kB, and leaves the file where it was."""
    return kind_of(file) in VIDEO_CONTAINERS
