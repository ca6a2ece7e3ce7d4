from tests.service.conftest import site

__all__ = ["site"]
