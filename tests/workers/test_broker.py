import pytest

from workers.queue.broker import create_celery


@pytest.mark.parametrize(
    ("url", "host", "database", "password"),
    [
        ("redis://:p%40ss@store:6380/3", "store", "3", "p@ss"),
        ("redis://store?db=2&socket_keepalive=true", "store", "2", None),
        ("unix:///run/redis.sock?db=4", "socket:///run/redis.sock?virtual_host=4", "/", None),
    ],
)
def test_celery_uses_the_stores_own_database(monkeypatch, url, host, database, password):
    monkeypatch.setenv("CELERY_BROKER_URL", "redis://another-programs-broker")
    app = create_celery(url)

    for connection in (app.connection_for_read(), app.connection_for_write()):
        assert (connection.hostname, connection.virtual_host, connection.password) == (
            host,
            database,
            password,
        )


def test_tls_checks_the_certificate():
    ssl = create_celery("rediss://store?ssl_ca_certs=/etc/ca.pem").connection_for_write().ssl
    assert ssl == {"ssl_cert_reqs": "required", "ssl_ca_certs": "/etc/ca.pem"}
