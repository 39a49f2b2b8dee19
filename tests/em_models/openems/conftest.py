import pytest


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """Where unfinished runs are kept."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "copol" / "openems"
