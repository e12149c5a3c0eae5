"""Slow, lossy and dead servers, as users meet them."""

import itertools
import json

import dns.message
import dns.query
import dns.rcode
import pytest
from harness import ROOTWALK, ask, dig, eventually, query, route, run, udp_client, values
from upstreams import Scripted, answer, start_nsd

SERVER, OTHER = "11.0.0.1", "11.0.0.2"


def test_resolve_shows_which_tries_were_raced_and_which_won(stack, tmp_path):
    asked = itertools.count()

    def the_first_is_slow(request):
        return [(5 if next(asked) % 2 == 0 else 0.01, answer(request))]

    stack.enter_context(Scripted(SERVER, the_first_is_slow))
    argv = [ROOTWALK, "resolve", "h.z", "--stub", f"z={SERVER}", "--timeout", 2000]
    lines = [line for line in run(*argv, "--html", "walk.html", cwd=tmp_path).stdout.splitlines() if SERVER in line]
    assert [line.split(", and ")[-1] for line in lines] == ["lost", "won"]
    assert "and won" in (tmp_path / "walk.html").read_text()

    first, second = json.loads(run(*argv, "--json", "--trace-file", "1.txt", cwd=tmp_path).stdout)["hops"]
    assert (first["race"], first["reply"], first["sent_ms"]) == ("lost", None, 0)
    assert second["race"] == "won" and second["sent_ms"] > 0
    assert route(tmp_path / "1.txt") == [SERVER, SERVER]
    assert "Answer: h.z A 192.0.2.1" in run(ROOTWALK, "trace", "show", tmp_path / "1.txt").stdout


def test_a_trace_that_ends_with_a_races_loser_is_shown_as_answered(stack, tmp_path):
    stack.enter_context(Scripted(SERVER, lambda request: [(0.2, answer(request))]))
    run(ROOTWALK, "resolve", "h.z", "--stub", f"z={SERVER}", "--timeout", 120, "--trace-file", "1.txt", cwd=tmp_path)
    hops = (tmp_path / "1.txt").read_text().partition("rootwalk trace version")[0]
    assert hops.endswith(f"connecting to {SERVER}\n===============\n")
    assert "Answer: h.z A 192.0.2.1" in run(ROOTWALK, "trace", "show", tmp_path / "1.txt").stdout


def test_a_dark_zone_takes_no_places_in_flight_and_comes_back(serve, stack, tmp_path):
    dark = stack.enter_context(Scripted(SERVER, lambda _: None))
    stack.enter_context(Scripted(OTHER))
    serve("--stub", f"dark={SERVER}", "--stub", f"lit={OTHER}", "--max-requests", 20, "--timeout", 300)
    assert "timed out" in dig("+qid=7", "first.dark")
    names = (f"h{number}.dark" for number in itertools.count())
    assert eventually(lambda: "is held, and the first is traced in 7.txt" in dig(next(names)))

    dark.names.clear()
    with udp_client() as link:
        for _ in range(300):
            link.send(query(next(names)).to_wire())
            assert dns.message.from_wire(link.recv(512)).rcode() == dns.rcode.SERVFAIL
    assert len(dark.names) < 30 and len(list((tmp_path / "logs").glob("*.txt"))) < 30
    assert values(ask("h.lit")) == ["192.0.2.1"]

    dark.respond = answer
    assert eventually(lambda: values(ask(next(names))))
    assert values(ask(next(names))) == ["192.0.2.1"]


def test_nsd_takes_our_cookie_and_gets_its_own_back(start, serve, tmp_path):
    start_nsd(start, tmp_path, SERVER, {"z.": "@ NS ns\nns A 11.0.0.1\n* A 192.0.2.1"}, " answer-cookie: yes\n")
    cookies = []

    def relay(request):
        reply = dns.query.udp(request, SERVER, 5)
        cookies.extend(message.options[0].to_wire() for message in (request, reply))
        return reply

    with Scripted(OTHER, relay):
        serve("--stub", f"z={OTHER}", "--timeout", 5000)
        assert [values(ask(name)) for name in ("a.z", "b.z")] == [["192.0.2.1"]] * 2
    ours, its_own, repeated = cookies[:3]
    assert (len(ours), len(its_own)) == (8, 24) and repeated == its_own


def test_a_family_can_be_turned_off(serve, stack):
    server = stack.enter_context(Scripted(SERVER))
    serve("--stub", f"z={SERVER}", "--stub", "z=[::1]:9", "--ipv4", "off")
    assert "was not asked: its address family is turned off" in dig("h.z")
    assert not server.names


@pytest.mark.parametrize("options, complaint", [
    (["--root", SERVER, "--ipv4", "off"], "--ipv4 off leaves no server to ask about the root"),
    (["--root", SERVER, "--forward", "z=::1", "--ipv6", "off"], "--ipv6 off leaves no server to ask about z"),
    (["--root", SERVER, "--ipv4", "off", "--ipv6", "off"], "both off"),
    (["--lab", "--ipv4", "off"], "a lab's servers are on IPv4"),
    (["--root", SERVER, "--profile", "sharif", "--ipv6", "off"], "belong to the standard profile"),
])
def test_a_family_that_is_needed_cannot_be(options, complaint, tmp_path):
    result = run(ROOTWALK, "serve", *options, cwd=tmp_path)
    assert result.returncode == 2 and complaint in result.stderr


def test_a_monitor_gets_the_version_and_the_host(serve):
    serve("--lab")
    assert dig("+short", "CH", "TXT", "version.bind") == f'"{run(ROOTWALK, "--version").stdout.strip()}"\n'
    assert dig("+short", "CH", "TXT", "id.server") == f'"{run("uname", "-n").stdout.strip()}"\n'
