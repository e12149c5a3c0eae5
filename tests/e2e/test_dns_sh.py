"""The script that graders run."""

import pytest
from harness import BUILD, PROJECT, ctl, dig, eventually, http, route, run

pytestmark = pytest.mark.skipif(BUILD != PROJECT / "build", reason="dns.sh runs the release build")


def test_without_arguments_it_serves_the_lab_from_any_folder(start):
    trace = PROJECT / "64001.txt"
    server = start([PROJECT / "dns.sh"])
    assert eventually(lambda: "dig @127.0.0.1 -p 15353 shop.test" in server.stderr)
    assert dig("+qid=64001", "+short", "shop.test") == "192.0.2.80\n"
    assert len(route(trace)) == 3
    trace.unlink()
    assert server.stop() == 0 and server.stdout == ""


def test_it_passes_on_the_options_of_the_history(start, tmp_path):
    server = start([PROJECT / "dns.sh", "--web", "127.0.0.1:8053", "--control", "control", "--trace-dir", "."])
    assert eventually(lambda: "http://127.0.0.1:8053/" in server.stderr)
    dig("shop.test")
    assert "shop.test, by the Sharif rules" in ctl(tmp_path, "why", "shop.test").stdout
    assert '"name":"shop.test"' in http("/api/requests", port=8053)


def test_a_bad_root_is_one_line():
    result = run(PROJECT / "dns.sh", "300.1.1.1")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "rootwalk: the root '300.1.1.1' is not an IP address\n"
