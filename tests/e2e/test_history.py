"""The flight recorder, through `rootwalk ctl why` and `tail`."""

import itertools
import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import dns.rcode
import pytest
from harness import BUILD, ROOTWALK, Process, ask, ctl, dig, eventually, exchange, http, query, run, udp_client, why
from upstreams import Scripted, answer

UPSTREAM = "11.0.0.1"


@pytest.fixture
def tail(stack, tmp_path):
    def following(*arguments):
        process = stack.enter_context(Process([ROOTWALK, "ctl", "tail", "--control", "control", *arguments], tmp_path, must_end_cleanly=False))
        assert eventually(lambda: "following" in process.stderr), process.stderr
        return process

    return following


def test_why_tells_who_asked_the_servers_the_chain_and_the_rule(serve, tmp_path):
    (tmp_path / "ads.txt").write_text("# a list\nads.shop.test\nshop.test\n")
    serve("--lab", "--control", "control", "--block", "ads.txt")
    for name in ("secure.test", "wrong-ds.test", "ads.shop.test", "store.shop.test"):
        ask(name, source="127.0.0.7")
    dig("+tcp", "+qid=77", "secure.test")
    text = ctl(tmp_path, "why", "Secure.test.").stdout
    for words in ("2 requests for Secure.test", "Asked by 127.0.0.7:", "why: the only address for secure.test", "The walk took",
                  "Chain of trust: secure", "over TCP, with id 77", "which the walk above had filled", "Answer: secure.test A 192.0.2.10"):
        assert words in text
    assert text.count("Chain of trust") == 1
    text = ctl(tmp_path, "why", "wrong-ds.test").stdout
    assert "BROKEN" in text and "test vouches for key" in text and "The parent, test, must replace" in text
    assert "why: the only address left for test" in text
    assert "none is for secure.test with the result failed" in ctl(tmp_path, "why", "secure.test", "--result", "failed").stdout
    assert "store.shop.test is an alias of shop.test, which is blocked by the rule at ads.txt:3." in ctl(tmp_path, "why", "store.shop.test").stdout
    assert "ads.shop.test is blocked by the rule at ads.txt:2." in ctl(tmp_path, "why", "ads.shop.test").stdout
    unknown = ctl(tmp_path, "why", "other.test")
    assert (unknown.returncode, unknown.stdout) == (0, "The history holds 5 requests, and none is for other.test.\n")


def test_the_json_of_why_is_that_of_resolve_and_more(serve, tmp_path):
    serve("--lab", "--control", "control")
    for kind in ("A", "A", "A", "MX"):
        ask("secure.test", kind)
    miss, hits = why(tmp_path, "secure.test", "A")
    alone = json.loads(run(ROOTWALK, "resolve", "secure.test", "--lab", "--json").stdout)
    assert miss.keys() > alone.keys() and miss["hops"][0].keys() == alone["hops"][0].keys()
    assert (miss["answer"], miss["dnssec"]["status"]) == (alone["answer"], "secure")
    assert (miss["walk"]["role"], hits["walk"]["role"], hits["alike"]["count"]) == ("own", "filled_cache", 2)
    assert miss["walk"]["id"] == hits["walk"]["id"]
    assert sum(share["ms"] for share in miss["walk"]["time_shares"]) == pytest.approx(miss["walk"]["took_ms"])
    assert [each["request"]["result"] for each in why(tmp_path, "secure.test", "--last", "1")] == ["nodata"]


def test_neither_cd_nor_a_shared_walk_blurs_which_answer_was_bogus(serve, tmp_path):
    serve("--lab", "--control", "control", "--web", "8053")
    for flag in ("+cd", "+nocd", "+cd"):
        dig(flag, "expired.test")
    text = ctl(tmp_path, "why", "expired.test").stdout
    assert text.count("and CD, which turns validation off") == 2 and "which the walk shown under " in text
    dig("+cd", "expired.test", "MX")
    assert [each["zone"] for each in json.loads(http("/api/trouble", port=8053))["zones"]] == ["expired.test"]
    ask("test", "DNSKEY")
    [keys] = why(tmp_path, "test")
    assert (keys["walk"]["name"], keys["dnssec"]) == ("expired.test", None)


def test_a_new_name_in_a_held_zone_points_to_the_walk_that_found_it_dead_unless_it_is_the_probe(serve, tmp_path):
    serve("--lab", "--control", "control")
    names = (f"n{number}.dead.test" for number in itertools.count())

    def first_told(is_wanted):
        """The clock decides which request is the probe, so a few are sent at once and all are read."""
        batch = list(itertools.islice(names, 3))
        for name in batch:
            ask(name)
        return next((told for name in batch for told in why(tmp_path, name) if is_wanted(told)), None)

    held = eventually(lambda: first_told(lambda told: told["request"]["source"] == "held"), 60)
    own_hops = [hop for hop in held["hops"] if not hop["for_trust"]]  # The query for DS may have left before the failure.
    assert (held["walk"]["role"], own_hops[-1]["server"]) == ("failed_first", "127.53.9.1")
    probe = eventually(lambda: first_told(lambda told: any("a probe of a held address" in hop["why"] for hop in told["hops"])
                                          and told["request"]["source"] == "servers"), 60)
    assert (probe["walk"]["role"], probe["walk"]["name"]) == ("own", probe["request"]["name"])


def test_requests_that_are_turned_away_or_come_through_the_gateway_are_recorded_too(serve, tmp_path):
    serve("--lab", "--control", "control", "--allow", "127.0.0.1")
    ask("shop.test", source="127.0.0.9")
    dig("+norecurse", "shop.test")
    run(BUILD / "dnscl", "127.0.0.1", "shop.test.", "A")
    dig("+edns=1", "+noednsneg", "shop.test")
    outside, uncached, tp2, newer = why(tmp_path, "shop.test")
    assert (newer["request"]["rcode"], newer["explanation"]) == ("BADVERS", "Refused, as its EDNS version is not 0.")
    assert outside["explanation"] == "Refused, as the client is outside --allow."
    assert "RD is 0" in uncached["explanation"]
    assert (tp2["request"]["protocol"], len(tp2["answer"]), bool(tp2["hops"])) == ("tp2", 2, True)
    for source, kind in (("127.0.0.9", "A"), ("127.0.0.1", "AXFR")):
        assert exchange(f"7,Q+R,0,0,0,0;blog.example.,{kind};".encode(), port=15354, source=source)
    assert [(each["request"]["protocol"], each["explanation"]) for each in why(tmp_path, "blog.example")] == [
        ("tp2", "Refused, as the client is outside --allow."), ("tp2", "Refused, as the gateway transfers no zones.")]


def test_under_the_sharif_profile_why_also_shows_the_look_ups_that_the_trace_leaves_out(serve, tail, tmp_path):
    serve("--lab", "--profile", "sharif", "--control", "control", "--web", "8053")
    follower = tail()
    for name in ("www.shop.test", "dead.test", "192.0.2.80"):
        dig(name)
    assert "the walk below (for shop.test)" in ctl(tmp_path, "why", "www.shop.test").stdout
    assert "No answer: Refused, as no server is left to ask: 127.53.9.1 is unreachable." in ctl(tmp_path, "why", "dead.test").stdout
    [reverse] = why(tmp_path, "192.0.2.80")
    assert reverse["profile"] == "sharif" and reverse["answer"][0]["type"] == "PTR"
    assert "80.2.0.192.in-addr.arpa" in http("/api/requests?search=192.0.2.80", port=8053)
    assert any(hop["depth"] > 0 for hop in reverse["hops"])
    starts = [hop["sent_ms"] for hop in reverse["hops"]]
    assert starts == sorted(starts) and starts[-1] > 0
    assert eventually(lambda: follower.stdout.count("\n") == 3)
    run(BUILD / "dnscl", "127.0.0.1", "mail.shop.test.", "A")
    [tp2] = why(tmp_path, "mail.shop.test")
    assert (tp2["request"]["protocol"], tp2["walk"]["role"], tp2["hops"][0]["server"]) == ("tp2", "own", "127.53.0.1")


def test_tail_filters_by_client_name_and_result_and_ends_with_the_server(serve, tail):
    server = serve("--lab", "--control", "control", "--workers", 3)
    ask("before.test")
    everything, failed = tail("--json"), tail("--result", "SERVFAIL,nxdomain")
    by_name, by_client = tail("--name", "shop.test"), tail("--client", "127.0.1.0/24")
    names = ["shop.test", "dead.test", "no.shop.test", "\\027[2J.example"]
    for number, name in enumerate(names):
        ask(name, source=f"127.0.{number}.1")
    for follower, expected in ((failed, names[1:]), (by_name, names[::2]), (by_client, names[1:2])):
        assert eventually(lambda: follower.stdout.count("\n") == len(expected)), follower.stdout
        assert all(f" {name} A" in follower.stdout for name in expected) and "\x1b" not in follower.stdout
    assert "failed" in by_client.stdout and "127.53.9.1 is unreachable" in by_client.stdout
    assert eventually(lambda: sorted(json.loads(line)["name"] for line in everything.stdout.splitlines()) == sorted(names))
    assert server.stop() == 0
    assert everything.popen.wait(10) == 1 and everything.stderr.endswith("rootwalk: the server has stopped\n")


def test_a_tail_that_is_not_read_holds_up_nothing_and_counts_what_it_missed(serve, tail, stack, tmp_path):
    stack.enter_context(Scripted(UPSTREAM))
    serve("--root", UPSTREAM, "--control", "control", "--history", "256K", "--workers", 2)
    follower = tail("--json")
    follower.popen.send_signal(signal.SIGSTOP)

    def load(_):
        wire = query("a.test").to_wire()
        with udp_client() as link:
            for _ in range(3000):
                link.send(wire)
                assert link.recv(512)[3] & 15 == dns.rcode.NOERROR

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(load, range(4)))
    assert 0 < json.loads(ctl(tmp_path, "why", "a.test", "--json").stdout)["asked"] < 2000
    follower.popen.send_signal(signal.SIGCONT)

    def lines():
        return [json.loads(line) for line in follower.stdout.split("\n")[:-1]]

    assert eventually(lambda: sum(line.get("skipped", 1) for line in lines()) == 12000)
    assert any("skipped" in line for line in lines())


def test_joined_requests_share_one_slow_walk_whichever_worker_has_them(serve, stack, tmp_path):
    stack.enter_context(Scripted(UPSTREAM, lambda request: [(0.7, answer(request))]))
    serve("--forward", f".={UPSTREAM}", "--control", "control", "--workers", 4)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda number: ask("a.test", source=f"127.0.0.{number}"), range(1, 7)))
    told = why(tmp_path, "a.test")
    assert sum(each["alike"]["count"] for each in told) == 6 and len({each["walk"]["id"] for each in told}) == 1
    assert told[0]["walk"]["time_shares"][0]["server"] == UPSTREAM and why(tmp_path, "a.test", "--result", "slow")


def test_forwarders_at_one_address_are_told_apart_by_their_ports(serve, tmp_path):
    serve("--forward", ".=127.0.0.1:5301", "--forward", ".=127.0.0.1:5302", "--control", "control", "--web", "8053")
    ask("a.test")
    assert {hop["port"] for hop in why(tmp_path, "a.test")[0]["hops"]} == {5301, 5302}
    assert "127.0.0.1 port 5302" in ctl(tmp_path, "why", "a.test").stdout
    assert {each["server"] for each in json.loads(http("/api/trouble", port=8053))["servers"]} == {"127.0.0.1 port 5301", "127.0.0.1 port 5302"}


def test_mistakes_are_named(serve, tmp_path):
    serve("--lab", "--control", "control", "--history", "off")
    for command in (["why", "shop.test"], ["tail"]):
        result = ctl(tmp_path, *command)
        assert (result.returncode, result.stderr) == (1, "rootwalk: the server keeps no history: it has --history off\n")
    for command, words in ((["tail", "--result", "broken"], "'broken' is not one of answered,"), (["why"], "NAME is required"),
                           (["tail", "--client", "me"], "'me' is not an address"), (["why", "a", "AA"], "'AA' is not a record type")):
        result = ctl(tmp_path, *command)
        assert result.returncode == 2 and words in result.stderr
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(str(tmp_path / "control"))
        link.sendall(b"why a. text last=0\n")
        assert b"does not know the request" in link.recv(999)
    small = run(ROOTWALK, "serve", "--lab", "--control", "other", "--history", "16", "--workers", 2, cwd=tmp_path)
    assert small.returncode == 2 and "--history needs at least 128K for 2 workers" in small.stderr
