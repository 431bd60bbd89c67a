import json
import zipfile

import pytest

from analysis import simulate
from tests.support.servers import installation

TRANSIENT = ("clinics.usage", "operations.heartbeat", "sessions.session")


def rows(site):
    """Every row by Django's own serializer, apart from the trail's entries for backups; and what those say."""
    found = json.loads(site.manage("dumpdata", "--all", *(f"--exclude={table}" for table in TRANSIENT)).stdout)
    entries = [row for row in found if row["fields"].get("action") in ("backed up", "restored")]
    said = {(row["fields"]["action"], row["fields"]["detail"]) for row in entries}
    return sorted(json.dumps(row) for row in found if row not in entries), said


def files(site):
    return {path.relative_to(site.data): path.read_bytes() for path in site.data.glob("files/**/*") if path.is_file()}


def rewritten(backup, path, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(path, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        manifest = json.loads(members["manifest.json"])
        change(manifest, members)
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, content)
    return path


@pytest.fixture(scope="module")
def source(site, tmp_path_factory):
    """A backup, taken while the server ran, of a signed recording and a failed one. The server is then stopped."""
    folder = tmp_path_factory.mktemp("backup")
    af = simulate.write_csv(folder / "af.csv", simulate.heart(("af", 60)))
    (folder / "empty.csv").touch()
    site.recording = site.wait_until(site.upload(af, site.add_patient("Ζωή Simulated"), symptoms='"quoted"\nline'))[
        "id"
    ]
    site.wait_until(site.upload(folder / "empty.csv"))
    assert site.request("POST", f"recordings/{site.recording}/reviews/", json={"decision": "confirmed"}).ok
    assert site.request("POST", f"recordings/{site.recording}/sign-off/", json={"conclusion": "af"}).ok
    site.result = site.get(f"recordings/{site.recording}/result/")
    assert "2 recordings" in site.manage("backup", folder).stdout
    [site.backup] = folder.glob("afweb-*.zip")
    site.kill()
    return site


def test_a_restored_installation_is_the_same_and_goes_on_working(source, new_site, pulse_file):
    restored = new_site()
    restored.manage("migrate")  # as a first start would have done
    restored.manage("restore", source.backup)
    (then, backed_up), (now, said) = rows(source), rows(restored)
    assert now == then
    assert (backed_up, said) == ({("backed up", source.backup.name)}, {("restored", source.backup.name)})
    assert files(restored) == files(source) != {}
    assert (restored.data / "secret_key").read_text() == (source.data / "secret_key").read_text()
    assert source.backup.stat().st_mode & 0o077 == 0

    restored.http.headers["Authorization"] = source.http.headers["Authorization"]
    restored.start("serve")
    assert restored.get(f"recordings/{source.recording}/result/") == source.result
    assert restored.request("POST", f"recordings/{source.recording}/reopen/", json={"reason": "A test"}).ok
    assert restored.wait_until(restored.upload(pulse_file(), restored.get("patients/")["results"][0]["id"]))["verdict"]


def test_an_incomplete_backup_is_restored_and_says_what_it_lacks(source, new_site, tmp_path):
    lost = f"recordings/{source.recording[:2]}/{source.recording}/original"
    partial = rewritten(source.backup, tmp_path / "partial.zip", lambda _, members: members.pop(f"files/{lost}"))
    result = new_site().manage("restore", partial, check=False)
    assert (result.returncode, result.stdout) == (1, "Restored 2 recordings.\n")
    assert f"{lost} is missing" in result.stderr


def test_an_older_backup_moves_to_sqlite_and_is_upgraded(source, tmp_path):
    def before_the_operations_app(manifest, members):
        manifest["migrations"] = [entry for entry in manifest["migrations"] if entry[0] != "operations"]
        del members["tables/operations_heartbeat.jsonl"]

    with installation(tmp_path, DATABASE_URL="") as restored:
        older = rewritten(source.backup, tmp_path / "older.zip", before_the_operations_app)
        assert "2 recordings" in restored.manage("restore", older).stdout
        restored.manage("migrate", "--check")


def test_nothing_is_overwritten(source):
    assert "never overwritten" in source.manage("restore", source.backup, check=False).stderr
    assert "exists already" in source.manage("backup", source.backup, check=False).stderr


def test_a_damaged_or_newer_backup_is_refused_before_anything_is_written(source, new_site, tmp_path):
    site, damaged = new_site(), tmp_path / "damaged.zip"
    damaged.write_bytes(source.backup.read_bytes().replace(b"time_s,ppg", b"time_s,PPG"))
    newer = rewritten(source.backup, tmp_path / "newer.zip", lambda new, _: new["migrations"].append(["review", "x"]))
    assert "damaged" in site.manage("restore", damaged, check=False).stderr
    assert "newer version" in site.manage("restore", newer, check=False).stderr
    assert files(site) == {}
