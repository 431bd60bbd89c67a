"""`verify` and `backup` name every file that is missing or damaged, and fail."""

import zipfile
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command

from afweb.clinics.models import AuditEvent
from afweb.errors import Refusal
from afweb.operations import backup, integrity, tables
from afweb.patients.models import Patient
from afweb.recordings import storage
from afweb.recordings.models import Recording

pytestmark = pytest.mark.django_db(transaction=True)  # a backup reads a snapshot of its own


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-8])


@pytest.fixture
def stored(analysed):
    """The paths of a finished recording's files, by their names."""
    recording = analysed(("sinus", 35))
    return {Path(name).name: Path(default_storage.path(name)) for name in storage.names_under(recording.folder)}


def faulty():
    return [Path(fault.file.name).name for fault in integrity.faults(integrity.expected_files(Recording.objects.all()))]


def test_each_file_is_missed_when_it_is_lost_or_cut_short(stored):
    assert (faulty(), len(stored)) == ([], 5)
    changed = [(name, flip_a_bit) for name in ("original", "trace.npz")]
    for name, harm in [*changed, *((name, harm) for name in stored for harm in (Path.unlink, cut_short))]:
        content = stored[name].read_bytes()
        harm(stored[name])
        assert faulty() == [name], harm
        stored[name].write_bytes(content)


def test_verify_fails_for_a_damaged_file_and_only_mentions_an_ownerless_one(stored, capsys):
    stray = storage.save("recordings/00/stray/original", stored["original"])
    call_command("verify")
    said = capsys.readouterr().out
    assert "recordings/00/stray belongs to no recording" in said
    assert "All 5 files are whole" in said
    storage.delete(stray)
    flip_a_bit(stored["original"])
    with pytest.raises(Refusal, match="1 of 5 files"):
        call_command("verify")
    assert "/original fails its checksum" in capsys.readouterr().err


@pytest.mark.parametrize("lost", [["beats.npz"], ["original", "trace.npz", "report.json", "beats.npz", "wave.f32"]])
def test_a_backup_saves_what_there_is_names_what_is_not_and_fails(stored, tmp_path, lost):
    for name in lost:
        stored[name].unlink()
    with pytest.raises(Refusal, match="incomplete") as refusal:
        call_command("backup", tmp_path / "backup.zip")
    assert [name for name in lost if f"/{name} is missing" in str(refusal.value)] == lost
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert {Path(name).name for name in archive.namelist() if name.startswith("files/")} == stored.keys() - lost
    assert AuditEvent.objects.get(action="backed up").detail == "backup.zip, incomplete"


def test_an_erasure_during_a_backup_is_no_fault(stored, tmp_path, monkeypatch):
    write_tables = backup._write_tables
    monkeypatch.setattr(backup, "_write_tables", lambda file: (write_tables(file), Patient.objects.all().delete())[0])
    assert backup.write(tmp_path / "backup.zip").faults == []
    assert not stored["original"].exists()


def test_a_backup_has_every_row_but_no_session(client, member, patient, neighbour, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "BATCH", 1)
    client.force_login(member)
    backup.write(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert len(archive.read("tables/patients_patient.jsonl").splitlines()) == 2
        assert archive.read("tables/django_session.jsonl") == b""
