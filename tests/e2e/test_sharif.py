"""The Sharif profile, through dig and raw sockets."""

import re
import resource
import signal

import pytest
from harness import ROOTWALK, ctl, dig, eventually, exchange, query, route, run, udp_client
from upstreams import Scripted, answer, start_nsd

SHARIF = ("--profile", "sharif")
ROOT = "127.0.9.1"
REFUSED = bytes.fromhex("8005 0000 0000 0000 0000")


def test_dig_in_the_lab(serve, tmp_path):
    server = serve(*SHARIF, "--lab")
    output = dig("+qid=7", "www.shop.test")
    assert re.search(r"flags: qr; QUERY: 0, ANSWER: 1.*shop.test.\s+3600\s+IN\s+A\s+192.0.2.80", output, re.S)
    assert route(tmp_path / "logs/7.txt") == ["127.53.0.1", "127.53.1.1", "127.53.4.1"]

    assert dig("+qid=8", "+short", "-x", "192.0.2.80") == "shop.test.\n"
    assert route(tmp_path / "logs/8.txt") == ["127.53.0.1", "127.53.3.1", "ns1.shop.test"]
    assert dig("+short", "+tcp", "flaky.test", server="::1") == "192.0.2.50\n"
    assert server.stdout == ""


@pytest.mark.parametrize("name, reason", [
    ("dead.test", "127.53.9.1 is unreachable"), ("lame.test", "answered REFUSED"),
    ("store.shop.test", "alias of shop.test"), ("hosted.example", "without an IPv4 address"),
    (r"a\010b.test", r"a\010b.test does not exist")])
def test_a_refusal_logs_its_reason_on_one_line(serve, tmp_path, name, reason):
    server = serve(*SHARIF, "--lab")
    assert "status: REFUSED" in dig(name)
    assert server.stop(signal.SIGINT) == 0
    [line] = [line for line in (tmp_path / "logs/rootwalk.log").read_text().splitlines() if "client=" in line]
    assert re.search(r"client=127.0.0.1:\d+ .* result=Refused hops=\d time=[\d.]+ms reason: ", line)
    assert reason in line


def test_against_nsd(serve, start, tmp_path):
    start_nsd(start, tmp_path, "127.0.9.1", {".": "@ NS r.\nr A 127.0.9.1\nz NS ns.z\nns.z A 127.0.9.2\narpa NS ns.z"})
    start_nsd(start, tmp_path, "127.0.9.2", {"z.": "@ NS ns\nns A 127.0.9.2\nh A 192.0.2.9\nh A 192.0.2.10",
                                             "arpa.": "@ NS ns.z.\n9.2.0.192.in-addr PTR h.z."})
    serve(*SHARIF, "--root", ROOT)
    assert dig("+short", "h.z") == "192.0.2.9\n"
    assert dig("+short", "192.0.2.9") == "h.z.\n"


def test_short_and_broken_requests(serve, tmp_path):
    serve(*SHARIF, "--lab")
    assert exchange(b"\0\5abc") == b"\0\5" + REFUSED
    assert exchange(b"\0\5" + REFUSED, timeout=0.2) is None
    assert not (tmp_path / "logs/5.txt").exists()
    assert exchange(bytes.fromhex("0006 0000 0001 0000 0000 0000 c00c 0001 0001")) == b"\0\6" + REFUSED
    assert (tmp_path / "logs/6.txt").read_bytes() == b""


def test_only_upstream_sends_nowhere_else(serve, stack):
    root = stack.enter_context(Scripted(ROOT))
    serve(*SHARIF, "--root", ROOT, "--only-upstream", "127.1.0.0/16")
    assert "REFUSED" in dig("h.z")
    assert root.names == []


def test_each_query_leaves_from_a_fresh_port(serve, stack):
    root = stack.enter_context(Scripted(ROOT))
    serve(*SHARIF, "--root", ROOT, "--workers", 1)
    for _ in range(60):
        assert exchange(query("h.z").to_wire())[3] == 0
    assert len(set(root.ports)) > 55
    assert len({after - before for before, after in zip(root.ports, root.ports[1:])}) > 50


def test_past_the_cap_the_reply_is_refused_at_once(serve, stack):
    stack.enter_context(Scripted(ROOT, lambda request: [(1, answer(request))]))
    serve(*SHARIF, "--root", ROOT, "--max-requests", 2, "--timeout", 3000)
    with udp_client() as link:
        for _ in range(3):
            link.send(query("h.z").to_wire())
        assert [link.recv(512)[3] for _ in range(3)] == [5, 0, 0]


def test_a_full_disk_costs_the_trace_not_the_reply(serve, tmp_path):
    serve(*SHARIF, "--lab", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)))
    assert dig("+qid=9", "+short", "shop.test") == "192.0.2.80\n"
    assert eventually(lambda: "error trace lost" in (tmp_path / "logs/rootwalk.log").read_text())
    assert {file.suffix for file in (tmp_path / "logs").iterdir()} == {".log"}


@pytest.mark.parametrize("arguments, cause", [
    (["--root", "1.2.3"], "'1.2.3' is not an IP address"),
    (["--root", ROOT, "--listen", "nowhere"], "--listen: 'nowhere' is not"),
    (["--root", ROOT], "cannot listen on 127.0.0.1:15353: Address already in use"),
    (["--root", ROOT, "--trace-dir", "/proc/none"], "cannot write traces in /proc/none")])
def test_a_bad_start_is_one_line(serve, tmp_path, arguments, cause):
    serve(*SHARIF, "--lab")
    result = run(ROOTWALK, "serve", *SHARIF, *arguments, cwd=tmp_path)
    assert result.returncode > 0 and result.stdout == ""
    assert cause in result.stderr and result.stderr.count("\n") == 1


def test_nsd_answers_any_with_one_set(serve, start, tmp_path):
    start_nsd(start, tmp_path, ROOT, {".": "@ NS r.\nr A 127.0.9.1\nz NS ns.z\nns.z A 127.0.9.2"})
    start_nsd(start, tmp_path, "127.0.9.2", {"z.": "@ NS ns\nns A 127.0.9.2\n@ A 192.0.2.10\n@ A 192.0.2.9\nalias CNAME @"})
    strict = serve(*SHARIF, "--root", ROOT, "--control", "control")
    assert "REFUSED" in dig("+qid=1", "z") and "REFUSED" in dig("alias.z")
    reason = "127.0.9.2 does not answer ANY in full: it sent only the SOA of z (RFC 8482)"
    resolved = run(ROOTWALK, "resolve", "z", *SHARIF, "--root", ROOT)
    assert resolved.returncode == 1
    for text in (resolved.stdout, run(ROOTWALK, "trace", "show", tmp_path / "logs/1.txt").stdout, ctl(tmp_path, "why", "z").stdout, strict.stderr):
        assert re.search(re.escape(reason) + ".*--lenient would ask for A", text)
    assert strict.stop() == 0 and strict.stderr.count("\n") == 1

    lenient = serve(*SHARIF, "--root", ROOT, "--lenient")
    assert dig("+short", "+qid=2", "alias.z") == "192.0.2.9\n"
    shown = run(ROOTWALK, "trace", "show", tmp_path / "logs/2.txt").stdout
    assert "the root, for the alias's target z" in shown and "Answer: z A 192.0.2.9" in shown and "against the rules" not in shown
    checked = run(ROOTWALK, "trace", "check", tmp_path / "logs/2.txt")
    assert checked.returncode == 1 and "keeps the rules of --lenient" in checked.stdout
    assert lenient.stderr == ""
    assert "belongs to the sharif profile" in run(ROOTWALK, "resolve", "z", "--root", ROOT, "--lenient").stderr
