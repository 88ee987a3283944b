import os

import pytest

from hedgeroute.app.cores import usable_cores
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


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "12800000 100000"}, 64),
        ("0::/pod/box", {"pod/cpu.max": "400000 100000", "pod/box/cpu.max": "max 100000"}, 4),
        ("3:cpu,cpuacct:/docker/a", {"cpu/cpu.cfs_quota_us": "-1"}, 64),
        ("3:cpu:/a", {"cpu/a/cpu.cfs_quota_us": "150000", "cpu/a/cpu.cfs_period_us": "50000"}, 3),
    ],
)
def test_workers_respect_a_cpu_quota(monkeypatch, tmp_path, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores
