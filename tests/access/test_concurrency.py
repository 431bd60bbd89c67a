"""Every change that the API can make, at once with every other and with the workers' own. None may deadlock."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from afweb.patients.models import Patient
from afweb.recordings import jobs, queueing
from afweb.recordings.models import Recording
from afweb.recordings.signals import housekeeping
from tests.access.caller import Caller
from tests.access.routes import API, api
from tests.support.recordings import in_this_process

THREADS, ROUNDS = 6, 3
RACES = 6  # of an MRN's edit with an upload, in each round
ERASE = "/erase/"


def alone(task):
    try:
        return task()
    finally:
        connection.close()


def test_a_mix_of_every_change_neither_deadlocks_nor_breaks(transactional_db, ours, monkeypatch):
    monkeypatch.setattr(queueing, "send", lambda pk, queue: True)
    numbers, shuffle = itertools.count(), random.Random(1).shuffle
    user, statuses = ours.users["admin and clinician"], {}

    def task(call):
        caller = Caller(user, "token")
        return lambda: statuses.setdefault(call.line, []).append(caller.send(call, ours).status_code)

    def work():
        for pk in Recording.objects.filter(status="queued").values_list("pk", flat=True)[:3]:
            jobs.run(pk)

    def erase():
        mrn = Patient.objects.get(pk=ours.ids["patient"]).mrn
        return task(api("POST patients/{patient}/erase/", body={"mrn": mrn}))

    def beats():
        return SimpleUploadedFile("new.csv", f"rr_ms\n{700 + next(numbers)}\n".encode() + b"790\n815\n805\n" * 5)

    with in_this_process(), ThreadPoolExecutor(THREADS) as pool:
        for last in [False] * (ROUNDS - 1) + [True]:
            # The last round keeps the MRN, which the erasure in it must give.
            calls = [call for call in API if not call.reads and not call.path.endswith(ERASE)]
            calls = [call for call in calls if not (last and "mrn" in call.body)]
            for _ in range(RACES):
                edit = {"name" if last else "mrn": f"Edit {next(numbers)}"}
                calls.append(api("PATCH patients/{patient}/", body=edit))
                calls.append(api("POST recordings/", body={"patient": "{patient}", "file": beats()}))
            calls.append(api("PATCH clinic/", body={"name": f"Clinic {next(numbers)}"}))
            tasks = [*map(task, calls), work, work, partial(housekeeping.send, None)]
            shuffle(tasks)
            if last:
                tasks.insert(len(tasks) // 2, erase())
            list(pool.map(alone, tasks))

    assert {line: found for line, found in statuses.items() if max(found) >= 500} == {}
    assert statuses["POST /api/v1/patients/{patient}/erase/"] == [204]
    assert statuses["POST /api/v1/recordings/"].count(202) >= RACES * (ROUNDS - 1)
    assert statuses["PATCH /api/v1/patients/{patient}/"].count(200) >= RACES * (ROUNDS - 1)
    assert not Recording.objects.filter(patient=ours.ids["patient"]).exists()
