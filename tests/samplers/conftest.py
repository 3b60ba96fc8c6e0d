import pytest

from samplers import engine


@pytest.fixture(params=["numpy", "compiled"])
def record(request, monkeypatch):
    """`sample`'s argument for each loop in turn. A fall back to the NumPy loop fails the test."""
    monkeypatch.setattr(engine, "NumPyLoop", None)
    return request.param == "numpy"
