import pytest

pytest_plugins = [
    "tests.support.people",
    "tests.support.recordings",
    "tests.support.known",
    "tests.support.browser",
    "tests.support.servers",
]

STORING_FIXTURES = {"db", "transactional_db", "live_server", "site", "new_site"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests whose outcome may depend on the database or the broker, so that they can be run on each."""
    for item in items:
        if item.get_closest_marker("django_db") or STORING_FIXTURES & set(item.fixturenames):
            item.add_marker("storing")
