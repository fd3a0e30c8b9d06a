import pytest

from pysync.cpu import cores


@pytest.fixture
def eager_threads(monkeypatch):
    """New instances share every loop, however light, among three threads."""
    monkeypatch.setattr(cores, "WORTH_SHARING", 0)
    monkeypatch.setenv("PYSYNC_THREADS", "3")
