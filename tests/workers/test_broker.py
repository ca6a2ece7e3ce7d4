"""Celery connects exactly as the store does. tests/faults/test_own_redis.py runs jobs on such URLs."""

import pytest

from workers.queue.broker import create_celery
from workers.queue.transport import Channel
from workers.settings import Settings
from workers.store.connection import connect, connect_async


def broker_options(connection):
    channel = object.__new__(Channel)  # its constructor would connect
    channel.connection = connection.transport
    return channel._connparams()


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("redis://:p%40ss@store:6380/3", {"host": "store", "port": 6380, "db": 3, "password": "p@ss"}),
        ("redis://store?db=2&socket_keepalive=true", {"host": "store", "db": 2, "socket_keepalive": True}),
        ("redis://store?username=mes&password=secret", {"username": "mes", "password": "secret"}),
        ("redis://mes:se;cret@[::1]", {"host": "::1", "username": "mes", "password": "se;cret"}),
        ("unix:///run/redis.sock?db=4&password=a", {"path": "/run/redis.sock", "db": 4, "password": "a"}),
        ("rediss://store?ssl_check_hostname=false", {"ssl_check_hostname": False}),
    ],
)
def test_every_client_reads_the_url_alike(monkeypatch, url, expected):
    monkeypatch.setenv("CELERY_BROKER_URL", "redis://another-programs-broker")
    app = create_celery(url)

    for options in (
        broker_options(app.connection_for_read()),
        broker_options(app.connection_for_write()),
        connect(url).connection_pool.connection_kwargs,
        connect_async(url).connection_pool.connection_kwargs,
    ):
        assert expected.items() <= options.items()


def test_tls_checks_the_certificate():
    options = broker_options(create_celery("rediss://store?ssl_ca_certs=/etc/ca.pem").connection_for_write())
    connection_class = options.pop("connection_class")
    del options["max_connections"]
    connection = connection_class(**options)

    assert connection.cert_reqs.name == "CERT_REQUIRED"
    assert (connection.ca_certs, connection.check_hostname) == ("/etc/ca.pem", True)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("http://:secret@store", "not a valid"),
        ("redis://:secret/more@store", "not a valid"),
        ("redis://:1234/secret@store", "%2F"),
        ("redis://:1234#secret@store", "%23"),
        ("redis://store?pasword=secret", "option"),
        ("redis://:secret@store?ssl_check_hostname=false", "scheme"),
    ],
)
def test_a_url_that_cannot_work_is_refused_without_being_shown(url, words):
    with pytest.raises(ValueError, match=words) as refusal:
        Settings(redis_url=url)
    assert "secret" not in str(refusal.value)
