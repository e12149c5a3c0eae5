"""Two replicas behind real dnsdist, sharing real Redis."""

import contextlib
import signal
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import dns.exception
import dns.rcode
import pytest
from harness import Process, ask, dig, eventually, exchange, query, run, values
from upstreams import Scripted

ROOT = "11.0.0.1"
PORTS = (5301, 5302)


def redis(*command):
    return run("redis-cli", "--no-auth-warning", "-a", "secret", "-n", 2, *command).stdout


@pytest.fixture
def upstream(stack):
    return stack.enter_context(Scripted(ROOT))


@pytest.fixture
def start_redis(stack, tmp_path):
    def started():
        argv = ["redis-server", "--bind", "127.0.0.1", "--save", "", "--requirepass", "secret"]
        process = stack.enter_context(Process(argv, tmp_path, must_end_cleanly=False))
        assert eventually(lambda: "PONG" in redis("ping"))
        return process

    return started


@pytest.fixture
def replicas(serve, upstream):
    def started(*options):
        return [serve("--forward", f".={ROOT}", "--listen", f"127.0.0.1:{port}", "--tp2-listen", "off", "--log-dir", port,
                      "--shared-cache", "redis://:secret@127.0.0.1/2", *options, port=port) for port in PORTS]

    return started


@pytest.fixture
def balanced(replicas, start, start_redis, tmp_path):
    start_redis()
    servers = replicas("--proxy-from", "127.0.0.1", "--allow", "127.0.0.0/29", "--log-level", "debug")
    (tmp_path / "dnsdist.conf").write_text(
        'setSecurityPollSuffix("")\nsetLocal("127.0.0.1:15353")\nsetServerPolicy(roundrobin)\n' + "".join(
            f'newServer({{address="127.0.0.1:{port}", useProxyProtocol=true, checkName="localhost."}})\n' for port in PORTS))
    start(["dnsdist", "--supervised", "--disable-syslog", "-C", "dnsdist.conf"], must_end_cleanly=False)
    assert eventually(lambda: dig("+short", "+time=1", "localhost") == "127.0.0.1\n")
    return servers


def is_shared(upstream, name):
    return [values(ask(name, port=port)) for port in PORTS] == [["192.0.2.1"]] * 2 and upstream.names.count(name) == 1


def shares_again(upstream, label):
    return eventually(lambda: is_shared(upstream, f"{label}{len(upstream.names)}.z."))


def test_what_one_replica_resolved_costs_the_other_nothing(start_redis, replicas, upstream):
    start_redis()
    replicas()
    ask("h.z", port=PORTS[0])
    [key] = redis("keys", "*").split()
    redis("expire", key, 100)
    assert 90 < ask("h.z", port=PORTS[1]).answer[0].ttl <= 100
    assert upstream.names == ["h.z."]


def test_redis_down_or_stalled_costs_only_speed(start_redis, replicas, upstream, tmp_path):
    replicas("--workers", 1)
    assert not is_shared(upstream, "down.z.") and upstream.names == ["down.z."] * 2
    assert eventually(lambda: "shared cache 127.0.0.1:6379 is unreachable" in (tmp_path / "5301/rootwalk.log").read_text())
    server = start_redis()
    assert shares_again(upstream, "up")
    server.popen.send_signal(signal.SIGSTOP)
    assert all(values(ask(f"stalled{n}.z", port=PORTS[0])) == ["192.0.2.1"] for n in range(20))
    server.popen.send_signal(signal.SIGCONT)
    assert shares_again(upstream, "back")


@pytest.mark.parametrize("damage", [["set", "KEY", "junk", "keepttl"], ["setrange", "KEY", 50, "\x06"], ["persist", "KEY"],
                                    ["setrange", "KEY", 9_000_000, "x"], ["copy", "OTHER", "KEY", "replace"],
                                    ["eval", "redis.call('del', KEYS[1]) redis.call('lpush', KEYS[1], 1)", 1, "KEY"]])
def test_junk_in_redis_is_a_miss(start_redis, replicas, upstream, damage):
    start_redis()
    replicas()
    for name in ("h.z", "o.z"):
        ask(name, port=PORTS[0])
    keys = dict(zip(["KEY", "OTHER"], sorted(redis("keys", "*").split()), strict=True))
    redis(*(keys.get(word, word) for word in damage))
    assert values(ask("h.z", port=PORTS[1])) == ["192.0.2.1"]
    assert upstream.names == ["h.z.", "o.z.", "h.z."]


def test_allow_and_the_log_see_the_real_client(balanced, tmp_path):
    for transport in ("+notcp", "+tcp"):
        assert dig("-b", "127.0.0.5", transport, "+short", "h.z") == "192.0.2.1\n"
        assert "REFUSED" in dig("-b", "127.0.0.9", transport, "h.z")
    assert eventually(lambda: sum(log.read_text().count("client=127.0.0.5:") for log in tmp_path.glob("*/rootwalk.log")) == 2)

    claim = b"\r\n\r\n\0\r\nQUIT\n\x21\x12\0\x0c" + bytes([127, 0, 0, 5, 127, 0, 0, 1, 0, 1, 0, 53])
    request = query("h.z").to_wire()
    assert exchange(claim + request, port=PORTS[0])[3] & 15 == dns.rcode.NOERROR
    assert exchange(claim + request, port=PORTS[0], source="127.0.0.9")[3] & 15 == dns.rcode.REFUSED
    assert exchange(request, port=PORTS[0], timeout=0.2) is None


def test_clients_that_retry_lose_nothing_when_a_replica_is_killed(balanced):
    def resolve(number):
        if number == 200:
            balanced[0].stop(signal.SIGKILL)
        for _ in range(40):
            with contextlib.suppress(dns.exception.Timeout):
                return values(ask(f"h{number % 300}.z", timeout=0.5))
        return None

    with ThreadPoolExecutor(20) as pool:
        assert list(pool.map(resolve, range(600))) == [["192.0.2.1"]] * 600


def test_validated_answers_are_shared_whole_and_only_under_the_same_anchors(serve, start_redis):
    start_redis()
    for port, options in {5301: [], 5302: [], 5303: ["--insecure", "expired.test"], 5304: ["--dnssec", "off"]}.items():
        serve("--lab", "--listen", f"127.0.0.1:{port}", "--tp2-listen", "off", "--log-dir", port, "--metrics", f"127.0.0.1:{port + 10}",
              "--shared-cache", "redis://:secret@127.0.0.1/2", *options, port=port)
    assert all("192.0.2.12" in dig("expired.test", port=port) for port in (5303, 5304))
    assert "192.0.2.12" in dig("+cd", "expired.test", port=5302)
    assert "SERVFAIL" in dig("expired.test", port=5301)

    for name in ("a.users.secure.test", "no.secure.test", "shop.test"):
        first, second = (ask(name, port=port, want_dnssec=True) for port in PORTS)
        assert (first.flags, first.answer, first.authority) == (second.flags, second.answer, second.authority)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open("http://127.0.0.1:5312/metrics") as page:
        assert "rootwalk_shared_cache_hits_total 3\n" in page.read().decode()
    assert {key.split(":")[1] for key in redis("keys", "*").split()} == {"1", "2"}
