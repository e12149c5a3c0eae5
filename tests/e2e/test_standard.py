"""The standard profile, as clients see it."""

import random
import socket
from concurrent.futures import ThreadPoolExecutor

import dns.flags
import dns.message
import dns.opcode
import dns.query
import dns.rcode
import pytest
from harness import ROOTWALK, ask, dig, eventually, exchange, query, route, run, values
from peers import start_unbound
from upstreams import Scripted, answer, start_nsd

ROOT, TLD, LEAF = "11.0.0.1", "11.0.0.2", "11.0.0.3"


def send(request):
    return dns.message.from_wire(exchange(request.to_wire()))


def test_there_is_no_default_root(tmp_path):
    result = run(ROOTWALK, "serve", cwd=tmp_path)
    assert result.returncode == 2 and "--root iana" in result.stderr


def test_a_miss_and_a_hit_echo_the_client_alike(serve):
    serve("--lab")
    for spelling in ("News.Shop.TEST.", "nEWS.sHOP.test."):
        reply = ask(spelling, flags=dns.flags.RD | dns.flags.CD | dns.flags.AD, want_dnssec=True)
        assert dns.flags.to_text(reply.flags) == "QR RD RA CD"
        assert (reply.question[0].name.to_text(), reply.answer[0].name.to_text()) == (spelling, spelling)
        assert (reply.edns, reply.payload, reply.ednsflags) == (0, 1232, dns.flags.DO)
        assert values(reply) == ["192.0.2.90", "blog.example."]
    assert ask("news.shop.test").edns == -1
    assert len(ask("shop.test", "ANY").answer) == 1
    assert dig("+short", "-x", "192.0.2.80", server="::1") == "shop.test.\n"


def test_odd_requests_get_the_right_codes(serve):
    serve("--lab", "--allow", "127.0.0.1")
    ask("shop.test")
    notify, twice, response = query("shop.test"), query("shop.test"), query("shop.test", flags=dns.flags.QR)
    notify.set_opcode(dns.opcode.NOTIFY)
    twice.question += query("blog.example").question
    assert "status: BADVERS" in dig("+edns=1", "+noednsneg", "shop.test")
    requests = {"NOTIMP": notify, "FORMERR": twice,
                "REFUSED": query("shop.test", rdclass="CH"), "NOERROR": query("shop.test", flags=0)}
    assert {code: dns.rcode.to_text(send(request).rcode()) for code, request in requests.items()} == {
        code: code for code in requests}
    assert send(query("blog.example", flags=0)).rcode() == dns.rcode.REFUSED
    assert exchange(response.to_wire(), timeout=0.2) is None
    assert ask("shop.test", source="127.0.0.2").rcode() == dns.rcode.REFUSED


def test_a_failure_says_why_and_alone_is_traced(serve, tmp_path):
    serve("--lab")
    dig("+qid=1", "shop.test")
    cause = "zone lame.test: ns.lame.test at 127.53.6.1 answered REFUSED"
    assert f"({cause})" in dig("+qid=2", "lame.test")
    assert f"({cause}; this failure is held, and the first is traced in 2.txt)" in dig("+qid=3", "lame.test")
    assert [file.name for file in (tmp_path / "logs").glob("*.txt")] == ["2.txt"]
    assert route(tmp_path / "logs/2.txt")[-1] == "127.53.6.1"


def test_traces_keep_within_their_limit(serve, tmp_path):
    serve("--lab", "--trace", "all", "--trace-limit", "40K")
    for number in range(30):
        ask(f"h{number}.users.shop.test", id=number + 1)
    assert {file.name for file in (tmp_path / "logs").glob("*.txt")} == {f"{n}.txt" for n in range(21, 31)}


def test_a_trace_larger_than_the_limit_is_not_written(serve, tmp_path):
    server = serve("--lab", "--trace", "all", "--trace-limit", "1K")
    assert values(ask("shop.test", id=1)) and server.stop() == 0
    assert not (tmp_path / "logs/1.txt").exists()
    assert "it is larger than --trace-limit" in (tmp_path / "logs/rootwalk.log").read_text()


def test_a_wildcard_socket_replies_from_the_address_asked(serve):
    serve("--lab", "--listen", "0.0.0.0:15353")
    for address in ("127.0.0.7", "127.0.0.8"):
        assert exchange(query("shop.test").to_wire(), address=address)


def test_tcp_is_pipelined_and_closed_when_idle(serve, stack):
    stack.enter_context(Scripted(ROOT, lambda request: [(0.4 * ("slow" in str(request.question)), answer(request))]))
    serve("--forward", f".={ROOT}", "--tcp-idle", 1000)
    with socket.create_connection(("127.0.0.1", 15353), 10) as link:
        for name in ("slow.z", "fast.z"):
            dns.query.send_tcp(link, query(name))
        assert [str(dns.query.receive_tcp(link)[0].question[0].name) for _ in range(2)] == ["fast.z.", "slow.z."]
        assert link.recv(1) == b""


def test_identical_questions_are_asked_once_by_all_workers(serve, stack):
    server = stack.enter_context(Scripted(ROOT, lambda request: [(0.5, answer(request))]))
    serve("--stub", f"z={ROOT}", "--workers", 4, "--timeout", 5000)
    with ThreadPoolExecutor(30) as pool:
        assert list(pool.map(lambda _: values(ask("h.z")), range(30))) == [["192.0.2.1"]] * 30
    assert server.names == ["h.z."]


def test_a_stale_answer_is_marked(serve, stack):
    server = stack.enter_context(Scripted(ROOT, lambda request: answer(request, ttl=1)))
    serve("--stub", f"z={ROOT}", "--serve-stale", "--timeout", 100)
    ask("h.z")
    server.respond = lambda _: None
    assert eventually(lambda: "EDE: 3 (Stale Answer)" in dig("h.z"))
    assert values(ask("h.z")) == ["192.0.2.1"]


def random_zone(generator, zones):
    other = generator.choice(zones)
    lines = ["@ A 192.0.2.1", "@ MX 10 h0", "*.wild TXT wild", "deep.er.name A 192.0.2.2", f"away CNAME h1.{other}.",
             f"gone CNAME nothing.{other}.", f"moved DNAME {other}.", "near CNAME away", r"odd TYPE4321 \# 2 abcd",
             "svc SRV 1 2 53 h0", *(f'big TXT "{n:0200}"' for n in range(10))]
    for host in range(4):
        lines += [f"h{host} A 10.1.{host}.{n}" for n in range(generator.randrange(3))]
        lines += [f"h{host} AAAA 2001:db8::{n}" for n in range(generator.randrange(2))]
    return "\n".join(lines)


@pytest.fixture
def hierarchy(start, tmp_path):
    """A seeded hierarchy on NSD. Every other zone is delegated without glue."""
    generator = random.Random(7)
    zones = [f"d{n}.{tld}" for n in range(6) for tld in ("one", "two")]
    tlds = {tld: f"@ NS ns\nns A {TLD}\nhost A {LEAF}\n" for tld in ("one.", "two.")}
    leaves = {}
    for index, zone in enumerate(zones):
        server = f"ns.{zone}." if index % 4 < 2 else "host.two."
        tlds[zone[-3:] + "."] += f"{zone}. NS {server}\n" + (f"{server} A {LEAF}\n" if index % 4 < 2 else "")
        leaves[zone + "."] = f"@ NS {server}\nns A {LEAF}\n" + random_zone(generator, zones)
    start_nsd(start, tmp_path, ROOT, {".": f"@ NS r\nr A {ROOT}\n" + "".join(
        f"{tld} NS ns.{tld}\nns.{tld} A {TLD}\n" for tld in tlds)})
    start_nsd(start, tmp_path, TLD, tlds)
    start_nsd(start, tmp_path, LEAF, leaves)
    (tmp_path / "hints").write_text(f". 3600 NS r.\nr. 3600 A {ROOT}\n")
    return zones


@pytest.mark.parametrize("minimisation", ["on", "off"])
def test_agrees_with_unbound(hierarchy, serve, start, tmp_path, minimisation):
    start_unbound(start, tmp_path, 5300, "root-hints: hints\ndo-ip6: no")
    serve("--root", "hints", "--qname-minimisation", minimisation)

    generator = random.Random(11)
    hosts = ["", "h0.", "h1.", "h2.", "h3.", "none.", "a.b.wild.", "er.name.", "deep.er.name.", "away.", "gone.",
             "near.", "h0.moved.", "away.moved.", "odd.", "svc.", "big.", "ns."]
    kinds = ["A", "A", "A", "AAAA", "MX", "TXT", "TXT", "NS", "SOA", "CNAME", "SRV", "DS", "TYPE4321"]
    seen = set()
    for _ in range(600):
        question = generator.choice(hosts) + generator.choice(hierarchy + ["d0.three"]), generator.choice(kinds)
        if ".moved." in question[0] and question[1] == "CNAME":
            continue  # The CNAME that a DNAME implies is itself the answer, but Unbound 1.17 follows it.
        ours, theirs = (ask(*question, port=port) for port in (15353, 5300))
        assert (ours.rcode(), values(ours)) == (theirs.rcode(), values(theirs)), question
        seen.add((ours.rcode(), bool(ours.answer)))
    assert len(seen) >= 4


def test_getent_works_through_it(hierarchy, serve, tmp_path):
    serve("--root", ROOT, "--listen", "127.0.0.1:53", port=53)
    (tmp_path / "resolv.conf").write_text("nameserver 127.0.0.1\n")
    (tmp_path / "nsswitch.conf").write_text("hosts: dns\n")
    script = ("for f in resolv.conf nsswitch.conf; do mount --bind $f /etc/$f; done;"
              f"getent hosts deep.er.name.{hierarchy[2]}; getent hosts none.{hierarchy[2]}")
    result = run("unshare", "--mount", "sh", "-ec", script, cwd=tmp_path)
    assert (result.stdout.split(), result.returncode) == (["192.0.2.2", f"deep.er.name.{hierarchy[2]}"], 2)
