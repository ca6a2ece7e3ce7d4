from tests.service.conftest import api, service, site

__all__ = ["api", "service", "site"]
