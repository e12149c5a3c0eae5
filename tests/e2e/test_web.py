"""The server behind --web: who is let in, and what a client cannot do to it."""

import base64
import http.client
import json
import socket

import pytest
from harness import ROOTWALK, ask, ctl, run, values
from upstreams import Scripted

TOKEN = "correct-horse-battery"


def fetch(path, method="GET", address="127.0.0.1", **headers):
    link = http.client.HTTPConnection(address, 8053, timeout=20)
    link.request(method, path, headers=headers)
    return link.getresponse()


def test_the_page_is_whole_in_the_program_and_under_a_strict_policy(serve):
    serve("--lab", "--web", "8053")
    for path, status in (("/", 200), ("/page.js", 200), ("/api/status", 200), ("/../etc/passwd", 404), ("/api/resolve?name=a", 405),
                         ("/api/request?id=9", 404), ("/api/request", 400), ("/api/requests?result=%zz", 400)):
        response = fetch(path)
        policy = response.getheader("Content-Security-Policy")
        assert response.status == status and "default-src 'none'" in policy and "unsafe" not in policy
    assert fetch("/api/requests", Host="site.test:8053").status == 403
    assert fetch("/api/resolve?name=shop.test", "POST", Origin="http://site.test").status == 403


def test_beyond_loopback_it_needs_a_token_which_a_reload_replaces(serve, tmp_path):
    def complaint(*options):
        result = run(ROOTWALK, "serve", "--lab", "--web", "0.0.0.0:8053", *options, cwd=tmp_path)
        assert result.returncode == 2
        return result.stderr

    assert "is not on loopback" in complaint()
    (tmp_path / "token").write_text("secret\n")
    assert "at least 16" in (words := complaint("--web-token-file", "token")) and "secret" not in words
    (tmp_path / "token").write_text(TOKEN + "\r\n", encoding="utf-16")
    (tmp_path / "conf").write_text("web = 0.0.0.0:8053\nweb-token-file = token\nweb-host = dns.lan\n")
    serve("--lab", "--config", "conf", "--control", "control")
    for path in ("/", "/api/requests"):
        assert fetch(path).status == fetch(path, address="192.0.2.1").status == 401
        assert fetch(path, address="192.0.2.1", Host="dns.lan:8053", Authorization=f"Bearer {TOKEN}").status == 200
    (tmp_path / "token").write_text(TOKEN[::-1])
    assert ctl(tmp_path, "reload").returncode == 0
    assert [fetch("/", Authorization=f"Bearer {each}").status for each in (TOKEN, TOKEN[::-1])] == [401, 200]
    (tmp_path / "conf").write_text("web = 8053\n")
    assert "--web needs a restart" in ctl(tmp_path, "reload").stdout
    assert fetch("/").status == 401


def test_a_fresh_look_up_arrives_hop_by_hop_and_only_a_few_run_at_once(serve, stack):
    stack.enter_context(Scripted("11.0.0.1", lambda _: None))
    server = serve("--root", "11.0.0.1", "--web", "8053")
    running = [fetch(f"/api/resolve?name=n{number}.example&type=mx", "POST") for number in range(4)]
    assert [json.loads(each.readline())["done"] for each in running] == [False] * 4
    assert fetch("/api/resolve?name=a.example", "POST").status == 429
    last = json.loads(running[0].readlines()[-1])
    assert last["done"] and last["failed"] and "timed out" in last["explanation"]
    assert json.load(fetch("/api/requests"))["held"] == 0
    for parameters, words in (("name=a..b", "empty label"), ("name=", "Give a name"), ("name=http://", "has no host"),
                              ("name=a&type=AXFR", "not a record type")):
        assert words in json.load(fetch(f"/api/resolve?{parameters}", "POST"))["error"]
    fetch("/api/resolve?name=b.example", "POST")
    assert server.stop() == 0


def test_browsers_that_read_nothing_hold_up_no_reply(serve, stack):
    serve("--lab", "--web", "8053", "--workers", 1)
    for number in range(100):
        ask(f"n{number}.users.shop.test")
    for _ in range(100):
        link = stack.enter_context(socket.socket())
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        link.connect(("127.0.0.1", 8053))
        link.sendall(b"GET /api/requests HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert values(ask("n1.users.shop.test")) == ["192.0.2.100"]


@pytest.mark.parametrize("options, status, words", [
    (["--lab", "--web", "8053"], 1, "cannot serve --web on 127.0.0.1:8053"),
    (["--tp2-config", "any", "--web", "8053"], 2, "--web belongs to a resolver")])
def test_a_page_that_cannot_be_served_stops_the_start(options, status, words, tmp_path):
    with socket.create_server(("127.0.0.1", 8053)):
        result = run(ROOTWALK, "serve", *options, cwd=tmp_path)
    assert result.returncode == status and words in result.stderr


def test_a_change_needs_the_token_and_proof_that_no_other_site_asked(serve, tmp_path):
    change = "/api/block?name=shop.test"
    server = serve("--lab", "--web", "8053")
    assert fetch(change, "POST", Origin="http://127.0.0.1:8053").status == 403 and fetch("/api/rules").status == 200
    server.stop()
    (tmp_path / "token").write_text(TOKEN)
    serve("--lab", "--web", "8053", "--web-token-file", "token")
    basic, bearer = "Basic " + base64.b64encode(f"me:{TOKEN}".encode()).decode(), f"Bearer {TOKEN}"
    for method, headers, status in (("POST", {}, 401), ("GET", {"Authorization": bearer}, 405), ("POST", {"Authorization": basic}, 403),
                                    ("POST", {"Authorization": basic, "Origin": "http://site.test"}, 403),
                                    ("POST", {"Authorization": basic, "Origin": "null"}, 403),
                                    ("POST", {"Authorization": basic, "Origin": "http://site.test", "Host": "site.test"}, 403)):
        assert fetch(change, method, **headers).status == status
    for path, status in (("/api/block", 400), ("/api/pause?span=soon", 400), ("/api/pause", 400), ("/api/wipe", 405), ("/api/reload", 405)):
        assert fetch(path, "POST", Authorization=bearer).status == status
    assert values(ask("shop.test"))
    assert fetch(change, "POST", Authorization=bearer).status == 200 and not values(ask("shop.test"))
