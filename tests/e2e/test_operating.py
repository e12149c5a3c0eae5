"""Configuration, signals, metrics and limits."""

import contextlib
import os
import resource
import signal
import socket
import time

import dns.message
import dns.query
import dns.rcode
import pytest
from harness import BUILD, IS_SANITIZED, ROOTWALK, ask, dig, eventually, http, metrics, query, route, run, udp_client, values
from upstreams import Scripted, answer

ROOT = "11.0.0.1"
FORWARD = ("--forward", f".={ROOT}")


def slow_for_some(request):
    name = request.question[0].name.to_text()
    return None if name.startswith("never") else [(0.4 * name.startswith("slow"), answer(request))]


def test_a_config_file_takes_options_and_the_command_line_wins(serve, tmp_path):
    (tmp_path / "conf").write_text("lab\nprofile = sharif\nlisten = 127.0.0.1:5300\nlisten = [::1]:5300\n"
                                   "trace-dir = my traces # why\nserve-stale = false\nallow = 10.0.0.0/8\n",
                                   "utf-8-sig", newline="\r\n")
    serve("--config", "conf", "--allow", "127.0.0.1", "--allow", "::1", port=5300)
    assert dig("+qid=3", "+short", "shop.test", server="::1", port=5300) == "192.0.2.80\n"
    assert len(route(tmp_path / "my traces/3.txt")) == 3


@pytest.mark.parametrize("line, cause", [("wrokers = 2", "unknown option 'wrokers'"), ("workers", "needs a value"),
                                         ("cache-size = big", "'big' is not a size"), ("shy = maybe", "true or false")])
def test_a_bad_config_line_is_named(tmp_path, line, cause):
    (tmp_path / "conf").write_text(f"lab\n{line}\n")
    result = run(ROOTWALK, "serve", "--config", "conf", cwd=tmp_path)
    assert result.returncode == 2 and "conf:2: error: " in result.stderr and cause in result.stderr


def test_sighup_reopens_logs_and_keeps_a_zone_whose_file_went_bad(serve, tmp_path):
    (tmp_path / "db").write_text("h A 192.0.2.1 60\n")
    (tmp_path / "conf").write_text("z DB db\nall LG all.log\n")
    server = serve("--tp2-config", "conf", "--listen", "127.0.0.1", port=15354)
    (tmp_path / "all.log").rename(tmp_path / "old.log")
    for count, data in enumerate(["h A 192.0.2.2 60\nh A broken\n", ""], 1):
        (tmp_path / "db").write_text(data)
        server.popen.send_signal(signal.SIGHUP)
        assert eventually(lambda: server.stderr.count("keeping the old data: db:") == count)
        assert values(ask("h.z")) == ["192.0.2.1"]
    assert eventually(lambda: " FL 127.0.0.1 db:2: error" in (tmp_path / "all.log").read_text())


@pytest.mark.parametrize("log, lines_a_request", [("rootwalk.log", 1), ("all.log", 2)])
def test_after_a_full_disk_the_log_starts_a_new_line_and_counts_what_was_lost(serve, tmp_path, log, lines_a_request):
    file = tmp_path / "logs" / log
    file.parent.mkdir()
    file.write_text("#" * 5000 + "\n")  # Longer than standard error will get, which the limit also holds for.
    server = serve("--lab", "--log-level", "debug", "--trace", "off")

    def request(name):
        assert run(BUILD / "dnscl", "127.0.0.1", name, "A").returncode == 0

    request("before.test")
    assert eventually(lambda: file.read_text().count("before.test") >= lines_a_request)
    before = file.read_text()
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (len(before) + 10, -1))
    for _ in range(5):
        request("lost.test")
    time.sleep(0.5)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (-1, -1))
    request("after.test")
    assert server.stop() == 0 and server.stderr.count(f"cannot write logs/{log}") == 1
    torn, notice, after, *_ = file.read_text().removeprefix(before).splitlines()
    assert len(torn) == 10 and f" {5 * lines_a_request} lines lost" in notice and "after.test" in after


def test_the_log_is_rotated(serve, tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/rootwalk.log").write_text("full\n" * (2 << 20))
    (tmp_path / "logs/rootwalk.1.log").write_text("older\n")
    assert serve("--lab", "--tp2-listen", "off").stop() == 0
    first_words = {file.name: file.read_text()[:5] for file in (tmp_path / "logs").iterdir()}
    assert first_words == {"rootwalk.log": time.strftime("%Y-"), "rootwalk.1.log": "full\n", "rootwalk.2.log": "older"}


def test_metrics_pass_promtool_and_count(serve):
    serve("--lab", "--metrics", "127.0.0.1:9153", "--workers", 3)
    for name in ("shop.test", "shop.test", "shop.test", "dead.test"):
        ask(name)
    counts = metrics()
    assert [counts[f"{name}_total"] for name in ("udp_requests", "cache_hits", "cache_misses", "failures")] == [4, 2, 2, 1]
    for name in ("no.secure.test", "secure.test", "expired.test"):
        ask(name)
    counts = metrics()
    assert [counts[f'responses_total{{rcode="{code}"}}'] for code in ("NOERROR", "NXDOMAIN", "SERVFAIL", "REFUSED")] == [4, 1, 2, 0]
    assert [counts[f'validations_total{{result="{result}"}}'] for result in ("secure", "insecure", "bogus")] == [2, 1, 1]
    checked = run("promtool", "check", "metrics", input=http("/metrics"))
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert http("/health") == "ok\n"


def test_a_slow_reply_is_in_its_bucket_of_the_histogram(serve, stack):
    stack.enter_context(Scripted(ROOT, lambda request: [(0.3, answer(request))]))
    serve(*FORWARD, "--metrics", 9153)
    for _ in range(3):
        ask("h.z")
    counts = metrics()
    assert [counts[f'request_duration_seconds_bucket{{le="{bound}"}}'] for bound in ("0.001", "0.25", "10", "+Inf")] == [2, 2, 3, 3]
    assert counts["request_duration_seconds_sum"] >= 0.3 and counts["request_duration_seconds_count"] == 3


def test_systemd_is_told_when_it_is_ready(serve, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(10)
        serve("--lab", env={**os.environ, "NOTIFY_SOCKET": str(tmp_path / "notify")})
        assert systemd.recv(100) == b"READY=1"


def test_metrics_listen_on_ipv6_and_outlast_idle_clients(serve, stack, tmp_path):
    serve("--profile", "sharif", "--lab", "--metrics", "[::1]:9153")
    dig("shop.test")
    for _ in range(20):
        stack.enter_context(socket.create_connection(("::1", 9153), 10)).sendall(b"GET /met")
    assert "\nrootwalk_upstream_queries_total 3\n" in http("/metrics", "[::1]")
    second = run(ROOTWALK, "serve", "--lab", "--listen", "127.0.0.2", "--metrics", "[::1]:9153", cwd=tmp_path)
    assert second.returncode == 1 and "cannot serve --metrics on [::1]:9153: Address already in use" in second.stderr


def test_shutdown_finishes_or_fails_what_is_in_flight(serve, stack, tmp_path):
    upstream = stack.enter_context(Scripted(ROOT, slow_for_some))
    server = serve(*FORWARD, "--timeout", 6000, "--workers", 2)
    with udp_client() as link:
        for number, name in enumerate(["slow.z", "never.z"], 1):
            link.send(query(name, id=number, use_edns=0).to_wire())
        assert eventually(lambda: len(upstream.names) == 2)
        assert server.stop() == 0
        finished, failed = (dns.message.from_wire(link.recv(4096)) for _ in range(2))
    assert values(finished) == ["192.0.2.1"] and "shutting down" in failed.to_text()
    assert route(tmp_path / "logs/2.txt") == [ROOT]
    assert "stopped by SIGTERM" in (tmp_path / "logs/rootwalk.log").read_text()


def test_a_greedy_client_leaves_room_for_others(serve, stack):
    stack.enter_context(Scripted(ROOT, slow_for_some))
    serve(*FORWARD, "--max-requests", 20, "--max-connections", 8, "--timeout", 6000)
    greedy = stack.enter_context(udp_client(source="127.0.0.2"))
    for number in range(40):
        greedy.send(query(f"never{number}.z", use_edns=0).to_wire())
    assert all("too many requests in flight" in dns.message.from_wire(greedy.recv(512)).to_text() for _ in range(25))
    links = [stack.enter_context(socket.create_connection(("127.0.0.1", 15353), 0.2, ("127.0.0.2", 0))) for _ in range(10)]

    def is_closed(link):
        with contextlib.suppress(TimeoutError):
            return link.recv(1) == b""
        return False

    assert eventually(lambda: sum(map(is_closed, links)) == 4)
    assert dig("+tcp", "+short", "h.z") == "192.0.2.1\n"


def test_outsiders_together_get_one_clients_share_of_connections(serve, stack):
    serve("--lab", "--max-connections", 4, "--allow", "127.0.0.1")
    for host in range(2, 8):
        stack.enter_context(socket.create_connection(("127.0.0.1", 15353), 10, (f"127.0.0.{host}", 0)))
    assert dig("+tcp", "+short", "blog.example") == "192.0.2.90\n"


def test_a_client_that_never_reads_is_cut_off(serve):
    serve("--lab", "--tcp-idle", 300)
    frame = query("shop.test").to_wire()
    with socket.create_connection(("127.0.0.1", 15353), 30) as link, pytest.raises(ConnectionError):
        for _ in range(5000):
            link.sendall((len(frame).to_bytes(2, "big") + frame) * 1000)
    assert len(values(ask("shop.test"))) == 2


def test_the_rate_limit_is_for_each_client(serve):
    serve("--lab", "--rate-limit", 5)
    with udp_client(source="127.0.0.2") as link:
        for _ in range(50):
            link.send(query("localhost").to_wire())
        codes = [link.recv(512)[3] & 15 for _ in range(50)]
    assert 5 <= codes.count(dns.rcode.NOERROR) < 25 < codes.count(dns.rcode.REFUSED)
    assert values(ask("localhost")) == ["127.0.0.1"]


@pytest.mark.skipif(IS_SANITIZED, reason="sanitizers reserve more address space than the cap")
@pytest.mark.parametrize("command, content, cause", [
    ("check --zone", None, "larger than the limit of 128 MiB"), ("trace check", None, "larger than the limit of 32 MiB"),
    ("serve --config", None, "larger than the limit"), ("check --zone", "x" * 20_000_000, "longer than the limit"),
    ("check --zone", "M0 DEFAULT a.a\n" + "".join(f"M{n + 1} DEFAULT M{n}.M{n}\n" for n in range(99)), "expands past"),
    ("check --zone", "$INCLUDE file\n" * 20, "$INCLUDE is"), ("check --config", "z DB /dev/zero", "larger than the limit"),
    ("trace check", "connecting to x\n" + "}\n" * 2_000_000, "limit of 1000000 lines")],
    ids=["zone", "trace", "options", "line", "macros", "includes", "device", "trace lines"])
def test_a_file_past_a_limit_is_refused_under_a_cap(tmp_path, command, content, cause):
    with (tmp_path / "file").open("w") as file:
        file.write(content) if content else file.truncate(10 << 30)

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    result = run(ROOTWALK, *command.split(), "file", cwd=tmp_path, preexec_fn=cap)
    assert result.returncode in (1, 2) and cause in result.stderr
