"""rootwalk ctl, and reloading."""

import itertools
import json
import signal
import socket
import stat
import threading
from concurrent.futures import ThreadPoolExecutor

import dns.flags
import dns.query
import dns.rcode
import pytest
from harness import ROOTWALK, ask, ctl, dig, eventually, query, run, udp_client, values
from upstreams import Scripted, answer

FIRST, SECOND = "11.0.0.1", "11.0.0.2"


@pytest.fixture
def upstreams(stack):
    def slow_for_some(address):
        return lambda request: [(0.3 * request.question[0].name[0].startswith(b"slow"), answer(request, address))]

    return [stack.enter_context(Scripted(server, slow_for_some(address))) for server, address in ((FIRST, "192.0.2.1"), (SECOND, "192.0.2.2"))]


@pytest.fixture
def configure(tmp_path):
    def configured(*lines, **files):
        for name, text in {**files, "conf": "\n".join(("control = control", *lines))}.items():
            (tmp_path / "draft").write_text(text)
            (tmp_path / "draft").replace(tmp_path / name)

    return configured


def log_of(folder):
    return (folder / "logs/rootwalk.log").read_text()


def test_the_socket_is_for_its_owner_and_lives_as_long_as_the_server(serve, tmp_path):
    path = tmp_path / "control"
    serve("--lab", "--control", path, umask=0).stop(signal.SIGKILL)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600 and "is the server running" in ctl(tmp_path, "status").stderr
    server = serve("--lab", "--control", path)
    (tmp_path / "notes").write_text("dear")
    for taken, cause in ((path, "another server listens there"), ("notes", "is no socket"), ("no/folder", "No such file"), ("x" * 200, "too long")):
        second = run(ROOTWALK, "serve", "--lab", "--listen", 5300, "--control", taken, cwd=tmp_path)
        assert second.returncode == 1 and cause in second.stderr
    assert ctl(tmp_path, "status").returncode == 0 and (tmp_path / "notes").read_text() == "dear"
    assert server.stop() == 0 and not path.exists()


def test_a_client_that_is_silent_or_sends_junk_holds_up_nobody(serve, stack, tmp_path):
    serve("--lab", "--control", "control")
    for words, error in ((b"", None), (b"\x1b[2J\n", b"does not know the request"), (b"x" * 5000, b"too long")):
        link = stack.enter_context(socket.socket(socket.AF_UNIX))
        link.connect(str(tmp_path / "control"))
        link.sendall(words)
        assert error is None or error in link.recv(4096)
    assert ctl(tmp_path, "status").returncode == 0


def test_status_lookup_and_servers(serve, tmp_path):
    server = serve("--lab", "--control", "control")
    for name in ("secure.test", "secure.test", "no.secure.test", "lame.test"):
        ask(name)
    status = json.loads(ctl(tmp_path, "status", "--json").stdout)
    assert (status["pid"], status["validating"], status["counts"]["cache_hits"]) == (server.pid, True, 1)
    assert "127.0.0.1:15353" in ctl(tmp_path, "status").stdout

    assert "secure.test A: answer, secure, for 3" in ctl(tmp_path, "lookup", "secure.test.").stdout
    entries = json.loads(ctl(tmp_path, "--json", "lookup", "secure.test").stdout)["entries"]
    assert [(entry["type"], entry["kind"]) for entry in entries] == [("A", "answer"), ("NS", "delegation"), ("DS", "trust"), ("DNSKEY", "answer")]
    assert 3590 < entries[0]["ttl"] <= 3600 and entries[0]["data"][0].endswith(" A 192.0.2.10")
    assert "A: nxdomain, secure" in ctl(tmp_path, "lookup", "no.secure.test").stdout
    assert "answered REFUSED" in ctl(tmp_path, "lookup", "lame.test").stdout
    assert ctl(tmp_path, "lookup", "a\x1b b").stdout == "nothing is cached for a\\027\\032b\n"

    [working] = json.loads(ctl(tmp_path, "servers", "secure.test", "--json").stdout)["servers"]
    assert (working["address"], working["state"]) == ("127.53.7.1", "working") and working["round_trip_ms"] > 0
    assert "failing: answered REFUSED" in ctl(tmp_path, "servers", "lame.test").stdout
    assert "zone test (delegated), the closest" in ctl(tmp_path, "servers", "unasked.test").stdout


def test_lookup_shows_what_can_be_served_stale(serve, stack, tmp_path):
    stack.enter_context(Scripted(FIRST, lambda request: answer(request, ttl=1)))
    serve("--forward", f".={FIRST}", "--serve-stale", "--control", "control")
    ask("h.z")
    assert eventually(lambda: "h.z A: answer, not validated, stale since" in ctl(tmp_path, "lookup", "h.z").stdout)


def test_options_from_a_pipe_are_not_replaced_by_nothing(start, tmp_path):
    start(["bash", "-c", 'exec "$0" serve --lab --control control --config <(echo allow = 127.0.0.1)', ROOTWALK])
    assert "cannot be read again" in ctl(tmp_path, "reload").stderr
    assert ask("shop.test", source="127.0.0.2").rcode() == dns.rcode.REFUSED


def test_flush_forgets_a_name_a_zone_or_all(serve, upstreams, tmp_path):
    serve("--forward", f".={FIRST}", "--control", "control")
    names = ["a.z.", "b.a.z.", "c.y."]
    for arguments, forgotten in ((["--all"], names), (["A.z"], names[:1]), (["--zone", "a.z"], names[:2]), (["--all"], names)):
        upstreams[0].names.clear()
        assert ctl(tmp_path, "flush", *arguments).returncode == 0
        for name in names * 3:
            ask(name)
        assert upstreams[0].names == forgotten
    assert [ctl(tmp_path, "flush", *arguments).returncode for arguments in ([], ["z", "--all"], ["a..z"], ["all"], ["*.z"], ["http://"])] == [2] * 6


def test_the_sharif_profile_has_status_and_reload_but_no_cache(serve, tmp_path):
    serve("--profile", "sharif", "--lab", "--control", "control")
    assert [ctl(tmp_path, *words).returncode for words in (["status"], ["reload"], ["flush", "--all"])] == [0, 0, 1]
    assert "192.0.2.80" in dig("shop.test")


def test_a_reload_applies_clients_routes_lists_and_the_log_level(serve, upstreams, configure, tmp_path):
    configure(f"forward = .={FIRST}", "log-level = off")
    server = serve("--config", "conf", "--workers", 3)
    for name in ["h.z", "ads.z", "nas.z"] * 3:
        assert values(ask(name, source="127.0.0.2")) == ["192.0.2.1"]

    configure(f"forward = .={FIRST}", "block = list", "hosts = hosts", "log-level = info", list="ads.z", hosts="10.0.0.1 nas.z")
    assert ctl(tmp_path, "reload").stdout == "reloaded\n"
    assert all("(list:1)" in dig("ads.z") and values(ask("nas.z")) == ["10.0.0.1"] for _ in range(9))
    assert values(ask("h.z")) == ["192.0.2.1"] and upstreams[0].names.count("h.z.") == 1

    configure(f"forward = .={SECOND}", "allow = 127.0.0.1", "log-level = debug", "workers = 1")
    server.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: log_of(tmp_path).count("info reloaded\n") == 2)  # The command line has the last word on --workers.
    assert all(values(ask(name)) == ["192.0.2.2"] for name in ["h.z", "ads.z", "nas.z"] * 3)
    assert ask("h.z", source="127.0.0.2").rcode() == dns.rcode.REFUSED
    assert eventually(lambda: "name=ads.z" in log_of(tmp_path))


def test_a_reload_applies_anchors(serve, configure, tmp_path):
    configure("lab")
    serve("--config", "conf")
    assert ask("expired.test").rcode() == dns.rcode.SERVFAIL
    configure("lab", "insecure = expired.test")
    ctl(tmp_path, "reload")
    assert values(ask("expired.test")) == ["192.0.2.12"] and ask("secure.test", want_dnssec=True).flags & dns.flags.AD


@pytest.mark.parametrize("line, cause", [("alow = ::1", "conf:5: error: unknown option"), ("block = absent", "absent: error"),
                                         ("trust-anchor = list", "list:1: error"), ("local-zone = list", "list:1: error"),
                                         (f"stub = .={FIRST}", "both forwarded and walked")])
def test_a_reload_with_any_error_changes_nothing(serve, upstreams, configure, tmp_path, line, cause):
    configure(f"forward = .={FIRST}")
    server = serve("--config", "conf")
    configure(f"forward = .={SECOND}", "allow = 10.0.0.1", "block = list", line, list="h.z")
    result = ctl(tmp_path, "reload", "--json")
    assert result.returncode == 1 and cause in result.stderr and cause in json.loads(result.stdout)["error"]
    server.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: cause in server.stderr and log_of(tmp_path).count("not reloaded") == 2)
    assert values(ask("h.z")) == ["192.0.2.1"]


def test_what_needs_a_restart_is_named_until_it_is_undone(serve, upstreams, configure, tmp_path):
    configure(f"forward = .={FIRST}")
    server = serve("--config", "conf")
    configure(f"forward = .={SECOND}", "listen = 5300", "cache-size = 1M")
    assert ctl(tmp_path, "reload").stdout == "reloaded, but --listen, --cache-size need a restart\n"
    assert values(ask("h.z")) == ["192.0.2.2"]
    server.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: "--listen, --cache-size need a restart" in server.stderr)
    assert json.loads(ctl(tmp_path, "status", "--json").stdout)["needs_restart"] == ["--listen", "--cache-size"]
    configure("lab")
    assert "a change of --lab or --lab-dir needs a restart" in ctl(tmp_path, "reload").stderr
    configure(f"forward = .={SECOND}")
    assert ctl(tmp_path, "reload").stdout == "reloaded\n"


def test_what_the_old_route_answers_late_is_not_kept(serve, upstreams, configure, tmp_path):
    configure(f"forward = .={FIRST}")
    serve("--config", "conf")
    with udp_client() as link:
        link.send(query("slow.z").to_wire())
        assert eventually(lambda: upstreams[0].names)
        configure(f"forward = .={SECOND}")
        ctl(tmp_path, "reload")
        assert values(ask("slow.z")) == ["192.0.2.2"]
        link.recv(512)
    assert values(ask("slow.z")) == ["192.0.2.2"]


def test_reloads_under_load_lose_no_query(serve, upstreams, configure, tmp_path):
    names = "".join(f"ad{number}.z\n" for number in range(50_000))
    configure(f"forward = .={FIRST}", "block = list", list=names)
    server = serve("--config", "conf", "--workers", 2)
    done = threading.Event()

    def keep_asking(kind):
        """Each query is sent once."""
        send = dns.query.tcp if kind == "tcp" else dns.query.udp
        results = set()
        for number in itertools.takewhile(lambda _: not done.is_set(), range(50_000)):
            reply = send(query("hit.z" if kind == "hit" else f"{kind}{number}.z"), "127.0.0.1", 10, 15353)
            results.add((reply.rcode(), len(reply.answer)))
        return results

    with ThreadPoolExecutor(5) as pool:
        clients = [pool.submit(keep_asking, kind) for kind in ("hit", "miss", "slow", "tcp", "ad")]
        try:
            for number in range(12):
                configure(f"forward = .={(FIRST, SECOND)[number // 3 % 2]}", "block = list", list=f"{names}other{number}.z")
                server.popen.send_signal(signal.SIGHUP)
                assert ctl(tmp_path, "reload").stdout == "reloaded\n"
        finally:
            done.set()
    assert [client.result() for client in clients] == [{(dns.rcode.NOERROR, 1)}] * 4 + [{(dns.rcode.NXDOMAIN, 0)}]
