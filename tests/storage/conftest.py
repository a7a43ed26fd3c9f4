import pytest


@pytest.fixture(params=["numpy", "pandas"])
def either_parser(request, monkeypatch):
    """Only long tables go through pandas, so here short ones are sent that way too."""
    if request.param == "pandas":
        monkeypatch.setattr("mindgauge.app.storage.formats.table.rows._SMALLEST_GRID_CHARS", 0)
