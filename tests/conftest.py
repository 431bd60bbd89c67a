"""Which tests run, in how many processes, and in what order."""

import os

import pytest

pytest_plugins = [
    "tests.support.people",
    "tests.support.recordings",
    "tests.support.known",
    "tests.support.clock",
    "tests.support.browser",
    "tests.support.servers",
]

MOST_WORKERS = 4
SERVER_FIXTURES = {"site", "new_site"}
STORING_FIXTURES = {"db", "transactional_db", "live_server", *SERVER_FIXTURES}
# Every test in these files is marked `slow`: the real-time camera, the accessibility audit and the fault drills.
SLOW_FILES = (
    "tests/browser/test_camera.py",
    "tests/browser/test_accessibility.py",
    "tests/operations/test_faults.py",
)


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that are marked slow")


def pytest_xdist_auto_num_workers(config):
    """The whole suite uses several cores. Named files and folders run in this process, unless -n says otherwise."""
    if config.args_source == pytest.Config.ArgsSource.ARGS:
        return 0
    return min(os.cpu_count() or 1, MOST_WORKERS)


def pytest_report_header(config):
    if not config.getoption("--slow"):
        return "slow tests: left out unless their file is named; --slow runs them all"
    return None


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        _mark(item)
    if not config.getoption("--slow"):
        _leave_out_slow(config, items)
    yield
    if hasattr(config, "workerinput"):
        items.sort(key=_longest_first)


def _mark(item):
    """A `storing` test's outcome may depend on the database or the broker, so CI runs it on each."""
    if item.get_closest_marker("django_db") or STORING_FIXTURES & set(item.fixturenames):
        item.add_marker("storing")
    if "chromium" in item.fixturenames:
        item.add_marker("browser")
    if SERVER_FIXTURES & set(item.fixturenames):
        item.add_marker("server")
    if item.nodeid.startswith(SLOW_FILES):
        item.add_marker("slow")


def _leave_out_slow(config, items):
    folder = config.invocation_params.dir
    named = {(folder / argument.partition("::")[0]).resolve() for argument in config.args}
    left_out = [item for item in items if item.get_closest_marker("slow") and item.path not in named]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


def _longest_first(item):
    """Workers take a file at a time, in this order, so that none is left alone with a long one at the end."""
    if item.get_closest_marker("slow"):
        return 0
    if SERVER_FIXTURES & set(item.fixturenames):
        return 1
    return 2
