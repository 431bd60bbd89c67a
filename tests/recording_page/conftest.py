import pytest

from tests.recording_page.viewer import Viewer


@pytest.fixture
def viewer(page, live_server, member):
    """A clinician's browser. Its console may show a conflict that a test provokes, and nothing else."""
    yield Viewer(page, live_server.url, member)
    assert [error for error in page.errors if "status of 409" not in error] == []
