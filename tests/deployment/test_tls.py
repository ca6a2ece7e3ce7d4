"""Redis over TLS, with the system's redis-server and a certificate that names another host."""

import subprocess

import pytest

from benchmarks import work
from benchmarks.harness import free_port, until


@pytest.fixture
def url(site):
    port = free_port()
    certificate = site.folder / "redis.crt"
    key = site.folder / "redis.key"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=another-name"]
    subprocess.run([*request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no --appendonly yes"
    server = site.start(
        ["redis-server", *options.split(), "--tls-cert-file", certificate, "--tls-key-file", key],
        cwd=site.folder,
    )
    until(lambda: "Ready to accept" in server.log_file.read_text())
    return f"rediss://127.0.0.1:{port}?ssl_ca_certs={certificate}"


def test_jobs_run_when_the_name_is_not_checked(site, url):
    site.settings["redis_url"] = f"{url}&ssl_check_hostname=false"
    _, api = site.api()
    site.worker("quick", lazy=True)

    assert api.solve(*work.quick())["attempts"] == 1


def test_a_certificate_for_another_name_is_an_error_in_the_log(site, url):
    worker = site.worker("quick", lazy=True, ready=False, redis_url=url)
    assert "certificate" in worker.await_event("store_refused", level="error")["reason"]
