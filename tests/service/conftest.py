import pytest

from benchmarks.harness import Site


@pytest.fixture
def site(tmp_path):
    """Short leases, so that faults are repaired quickly."""
    with Site(tmp_path, lease_s=3, threads=1, shutdown_grace_s=0) as site:
        yield site


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `hddmech serve` for the tests that do it no harm."""
    with Site(tmp_path_factory.mktemp("service")) as site:
        site.process, site.http = site.serve()
        yield site


@pytest.fixture
def api(service):
    return service.http


@pytest.fixture(scope="session")
def unmanned(tmp_path_factory):
    """An API with keys and no workers, so that jobs stay queued."""
    keys = "mes:mes-secret,lab:lab-secret,lab:lab-spare"
    with Site(tmp_path_factory.mktemp("unmanned"), api_keys=keys) as site:
        site.store()
        site.process, site.mes = site.api(key="mes-secret")
        site.lab = site.client(site.mes.url, "lab-secret")
        yield site
