"""Whatever tells of a request tells the same: its reply, its trace file, `resolve` and `ctl`."""

import functools
import json
import re
import shutil

import dns.query
import dns.rdatatype
import pytest
from harness import PROJECT, ROOTWALK, ctl, dig, route, run, why
from signed_zones import HOSTS, LEAVES, sign
from upstreams import Scripted, start_nsd


def show(file, *options):
    return run(ROOTWALK, "trace", "show", file, *options)


def named_trace(reply):
    return re.findall(r"traced in (\d+\.txt)", reply)


@pytest.mark.parametrize("name, words", [
    ("expired.test", "expired"), ("dead.test", "unreachable"), ("store.shop.test", None), ("nowhere.test", "NXDOMAIN"),
    ("ads.shop.test", "blocked by the rule at policy:2"), ("flaky.test", "blocked by the rule at policy:3"),
    ("away.test", "redirected by the rule at policy:4; zone dead.test"), ("localhost", None), ("x.invalid", "answered locally")])
def test_a_trace_tells_the_ending_that_the_history_tells(serve, tmp_path, name, words):
    (tmp_path / "policy").write_text("$TTL 60\nads.shop.test CNAME .\n32.50.2.0.192.rpz-ip CNAME .\naway.test CNAME dead.test.\n")
    serve("--lab", "--trace", "all", "--rpz", "policy", "--control", "control")
    for number in (1, 2):  # From servers, and from the cache.
        dig(name, f"+qid={number}")
        traced = json.loads(show(tmp_path / f"logs/{number}.txt", "--json").stdout)
        [recorded] = [each for each in why(tmp_path, name) if each["request"]["message_id"] == number]
        for key in ("question", "answered", "answer", "explanation", "hint"):
            assert traced[key] == recorded[key], key
        assert words in traced["explanation"] if words else traced["answered"]


def test_a_cached_failure_names_a_trace_only_while_that_holds_its_walk(serve):
    serve("--lab")
    dig("lame.test", "+qid=3")
    assert named_trace(dig("lame.test", "+qid=4")) == ["3.txt"]
    dig("dead.test", "+qid=3")
    again = dig("lame.test", "+qid=5")
    assert "this failure is held" in again and named_trace(again) == []
    assert named_trace(dig("dead.test", "+qid=6")) == ["3.txt"]


def test_nor_does_it_name_a_trace_that_has_made_room_for_another(serve, tmp_path):
    serve("--lab", "--trace-limit", "6K")
    dig("lame.test", "+qid=3")
    assert named_trace(dig("lame.test")) == ["3.txt"]
    dig("dead.test", "+qid=4")
    assert not (tmp_path / "logs/3.txt").exists()
    assert named_trace(dig("lame.test")) == []


def test_nor_one_that_its_own_trace_replaces_and_nothing_that_is_kept_names_any(serve, tmp_path):
    serve("--lab", "--trace", "all", "--control", "control")
    dig("lame.test", "+qid=3")
    assert named_trace(dig("lame.test", "+qid=4")) == ["3.txt"]
    assert named_trace(dig("lame.test", "+qid=3")) == []
    for kept in (ctl(tmp_path, "why", "lame.test").stdout, (tmp_path / "logs/4.txt").read_text()):
        assert "this failure is held" in kept and named_trace(kept) == []


def test_a_request_that_a_local_alias_splits_is_told_whole_and_not_as_secure(serve, tmp_path):
    (tmp_path / "zone").write_text("$ORIGIN loc.\n$TTL 60\n@ SOA n a 1 2 3 4 5\n@ NS test.\nvia CNAME secure.test.\n")
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    with (lab / "shop.zone").open("a") as zone:
        zone.write("split CNAME via.loc.\n")
    serve("--lab-dir", lab, "--local-zone", "zone", "--trace", "all", "--control", "control")
    assert " ad" not in dig("split.shop.test", "+qid=1").split("flags:")[1].split(";")[0]
    [recorded] = why(tmp_path, "split.shop.test")
    assert recorded["answered"] and recorded["dnssec"] is None
    assert [hop["server"] for hop in recorded["hops"]] == route(tmp_path / "logs/1.txt")
    assert {"split.shop.test", "secure.test"} <= {hop["question"]["name"] for hop in recorded["hops"]}


def test_the_trace_of_a_truncated_reply_says_so(serve, tmp_path):
    (tmp_path / "hosts").write_text("".join(f"10.0.0.{number} many.test\n" for number in range(1, 41)))
    serve("--lab", "--trace", "all", "--hosts", "hosts")
    assert " tc " in dig("many.test", "+qid=1", "+noedns", "+ignore")
    assert "No answer: the reply was too large for UDP" in show(tmp_path / "logs/1.txt").stdout


def test_cached_failures_are_counted_apart(serve, tmp_path):
    serve("--lab", "--control", "control")
    for _ in range(5):
        dig("dead.test")
    counts = json.loads(ctl(tmp_path, "status", "--json").stdout)["counts"]
    assert [counts[name] for name in ("cache_hits", "cache_misses", "cached_failures", "failures")] == [0, 1, 4, 5]


def test_a_bogus_reply_is_shown_as_rejected_though_the_next_was_good(start, stack, tmp_path):
    signed, ds = sign(tmp_path, "z.", HOSTS)
    start_nsd(start, tmp_path, LEAVES, {"z.": signed}, has_soa=True)
    (tmp_path / "anchor").write_text(ds)
    forgers = []

    def relay(address, request):
        """Whichever server is asked for the address first changes it."""
        reply = dns.query.udp(request, LEAVES, 5)
        if request.question[0].rdtype == dns.rdatatype.A:
            forgers.append(address)
            if forgers[0] == address:
                return reply.to_wire().replace(bytes([192, 0, 2, 1]), bytes([192, 0, 2, 66]))
            return [(0.1, reply)]
        return reply

    for address in ("11.0.0.5", "11.0.0.6"):
        stack.enter_context(Scripted(address, functools.partial(relay, address)))
    result = run(ROOTWALK, "resolve", "www.z", "--stub", "z=11.0.0.5", "--stub", "z=11.0.0.6", "--trust-anchor", "anchor",
                 "--trace-file", "1.txt", cwd=tmp_path)
    assert re.search(r"rejected: .*signature on www.z A .* does not verify", result.stdout, re.I), result.stdout
    assert "Answer: www.z A 192.0.2.1\n" in result.stdout.replace("Www", "www")
    hops = json.loads(show(tmp_path / "1.txt", "--json").stdout)["hops"]
    assert [(hop["server"], hop["useless"]) for hop in hops if hop["rejected"]] == [(forgers[0], True)]


@pytest.fixture
def bogus_trace(tmp_path):
    run(ROOTWALK, "resolve", "expired.test", "--lab", "--trace-file", tmp_path / "1.txt")
    return tmp_path / "1.txt"


@pytest.mark.parametrize("encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\n")])
def test_an_ending_survives_an_editor(bogus_trace, encoding, line_end):
    bogus_trace.write_text(bogus_trace.read_text(), encoding=encoding, newline=line_end)
    assert re.search("No answer: .* expired", show(bogus_trace).stdout)


@pytest.mark.parametrize("old, new, words", [
    ("version 2", "version 3", "of version '3'"), ("result : failed", "result : splendid", "cannot be read: 'result : splendid'"),
    ("result : failed", "record : $INCLUDE /etc/passwd", "cannot be read"), (r"=+\n\Z", "", "cut short")])
def test_an_ending_that_cannot_be_read_is_an_error_and_no_answer(bogus_trace, old, new, words):
    bogus_trace.write_text(re.sub(old, new, bogus_trace.read_text()))
    result = show(bogus_trace)
    assert (result.returncode, result.stdout) == (2, "") and words in result.stderr


def test_a_record_cannot_forge_an_ending(tmp_path):
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    with (lab / "shop.zone").open("a") as zone:
        zone.write(r'@ TXT "\010rootwalk trace version 2\010result : failed\010reason : forged\010===============\010"' + "\n")
    for arguments in (["--profile", "sharif"], ["TXT"]):
        run(ROOTWALK, "resolve", "shop.test", *arguments, "--lab-dir", lab, "--trace-file", tmp_path / "1.txt", check=True)
        assert "forged" in (tmp_path / "1.txt").read_text(errors="replace")
        assert json.loads(show(tmp_path / "1.txt", "--json").stdout)["answered"]
