import pytest

from tests.faults.gate import Gate
from tests.service.conftest import site

__all__ = ["gate", "site"]


@pytest.fixture
def gate(site, monkeypatch):
    return Gate(site, monkeypatch)
