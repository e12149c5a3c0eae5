"""Two replicas behind real dnsdist, sharing real Redis."""

import contextlib
import re
import signal
from concurrent.futures import ThreadPoolExecutor

import dns.exception
import dns.rcode
import dns.rrset
import pytest
from harness import ROOTWALK, Process, ask, ctl, dig, eventually, exchange, metrics, query, run, values
from upstreams import Scripted, answer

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
            f'newServer({{address="127.0.0.1:{port}", useProxyProtocol=true, sockets=32, checkName="localhost."}})\n' for port in PORTS))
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


def test_the_history_tells_of_answers_from_redis_and_of_waits_for_it(start_redis, serve, upstream, tmp_path):
    store = start_redis()
    options = ["--forward", f".={ROOT}", "--shared-cache", "redis://:secret@127.0.0.1", "--tp2-listen", "off"]
    serve(*options, "--control", "control")
    serve(*options, "--listen", f"127.0.0.1:{PORTS[0]}", "--log-dir", PORTS[0], port=PORTS[0])

    def told_of_a_new_name(*ports):
        name = f"h{len(upstream.names)}.z"
        for port in ports:
            ask(name, port=port)
        return ctl(tmp_path, "why", name).stdout

    assert eventually(lambda: "From Redis, where a replica had put it." in told_of_a_new_name(PORTS[0], 15353))
    store.popen.send_signal(signal.SIGSTOP)
    assert eventually(lambda: re.search(r"Before it, (\d{3} ms|[\d.]+ s) went to waiting for Redis", told_of_a_new_name(15353)))
    store.popen.send_signal(signal.SIGCONT)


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
    assert metrics(5312)["shared_cache_hits_total"] == 3
    assert {key.split(":")[1] for key in redis("keys", "*").split()} == {"1", "2"}


def test_a_user_who_may_only_read_and_write_has_the_password_in_a_file(start_redis, replicas, upstream, tmp_path):
    start_redis()
    redis("acl", "setuser", "dns", "on", ">pass word", "~rootwalk:*", "+@read", "+@write")
    (tmp_path / "password").write_text("pass word\r\n")
    replicas("--shared-cache", "redis://dns@localhost", "--shared-cache-password-file", "password")
    assert is_shared(upstream, "h.z.")


def test_flush_reaches_redis_and_spares_what_is_not_ours(start_redis, serve, upstream, tmp_path):
    server = start_redis()
    redis("acl", "setuser", "dns", "on", ">word", "~*", "+@read", "+@write", "+select")
    serve("--forward", f".={ROOT}", "--shared-cache", "redis://dns:word@127.0.0.1/2", "--control", "control")
    redis("mset", "other", 1, "rootwalk:1:00000000:1:a.z.", 1)
    for name in ("a.z", "b.a.z", "c.y", *(f"h{number}.x" for number in range(1500))):
        ask(name)
    for arguments, count in ((["a.z"], 1), (["--zone", "z"], 1), (["--all"], 1501)):
        assert f"and {count} in Redis" in ctl(tmp_path, "flush", *arguments).stdout
    assert redis("dbsize") == "2\n"
    ask("c.y")
    server.stop()
    failed = ctl(tmp_path, "flush", "--all")
    assert failed.returncode == 1 and "own cache is flushed: Redis is unreachable" in failed.stderr
    ask("c.y")
    assert upstream.names.count("c.y.") == 3


def test_each_replica_applies_its_own_names_and_lists_to_what_is_shared(start_redis, serve, stack, tmp_path):
    def alias(request):
        reply = answer(request)
        if request.question[0].name[0] != b"target":
            reply.answer = [dns.rrset.from_text(request.question[0].name, 300, "IN", "CNAME", "target.z."),
                            dns.rrset.from_text("target.z.", 300, "IN", "A", "192.0.2.1")]
        return reply

    stack.enter_context(Scripted(ROOT, alias))
    start_redis()
    (tmp_path / "names").write_text("10.0.0.1 target.z\n")
    for port, options in {5301: [], 5302: ["--block", "names"], 5303: ["--hosts", "names"]}.items():
        serve("--forward", f".={ROOT}", "--listen", port, "--tp2-listen", "off", "--shared-cache", "redis://:secret@127.0.0.1/2", *options, port=port)
    expected = {5301: ["192.0.2.1", "target.z."], 5302: ["target.z."], 5303: ["10.0.0.1", "target.z."]}
    for name, ports in (("first.z", (5301, 5302, 5303)), ("second.z", (5303, 5302, 5301))):
        assert {port: values(ask(name, port=port)) for port in ports} == expected


def test_a_redis_host_that_does_not_resolve_yet_is_found_later(start_redis, start, upstream, tmp_path):
    start_redis()
    (tmp_path / "hosts").write_text("")
    start(["unshare", "--mount", "sh", "-c", 'mount --bind hosts /etc/hosts && exec "$@"', "sh", ROOTWALK, "serve", "--forward", f".={ROOT}",
           "--shared-cache", "redis://:secret@redis.invalid/2", "--workers", 1])
    assert values(ask("h.z")) == ["192.0.2.1"]
    assert eventually(lambda: "shared cache redis.invalid:6379 has no address" in (tmp_path / "logs/rootwalk.log").read_text())
    (tmp_path / "hosts").write_text("127.0.0.1 redis.invalid\n")
    assert eventually(lambda: ask(f"h{len(upstream.names)}.z") and redis("dbsize") != "0\n")
