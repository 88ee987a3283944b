import os

import pytest

from hedgeroute.app.errors import RequestError
from hedgeroute.app.settings import load_settings


@pytest.mark.parametrize(
    ("value", "port"), [("tcp://10.0.0.1:80", 8000), ("udp://10.0.0.1:53", 8000), ("9000", 9000)]
)
def test_a_kubernetes_service_link_is_not_our_port(monkeypatch, value, port):
    monkeypatch.setenv("HEDGEROUTE_PORT", value)
    assert load_settings().port == port


def test_any_other_bad_port_is_named(monkeypatch):
    monkeypatch.setenv("HEDGEROUTE_PORT", "eighty")
    with pytest.raises(RequestError, match='HEDGEROUTE_PORT is "eighty"'):
        load_settings()


def test_there_is_a_worker_for_each_core_that_may_be_used(monkeypatch):
    monkeypatch.delenv("HEDGEROUTE_WORKERS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    assert load_settings().workers == 1


def test_each_profile_may_have_a_server(monkeypatch):
    monkeypatch.setenv("HEDGEROUTE_OSRM_URLS", "bike=http://a:5000, cargo bike = https://b/?k=1,")
    assert load_settings().osrm_urls == {"bike": "http://a:5000", "cargo bike": "https://b/?k=1"}


@pytest.mark.parametrize("value", ["http://a", "bike=a", "=http://a", "b=http://a,b=http://c"])
def test_a_bad_list_of_servers_is_named(monkeypatch, value):
    monkeypatch.setenv("HEDGEROUTE_OSRM_URLS", value)
    with pytest.raises(RequestError, match='HEDGEROUTE_OSRM_URLS is "'):
        load_settings()
