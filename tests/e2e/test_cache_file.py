"""A cache that survives a restart."""

import hashlib
import os
import signal
import stat
import struct
import time

import dns.flags
import dns.message
import pytest
from harness import ROOTWALK, ask, ctl, eventually, metrics, values
from upstreams import Scripted, answer

ROOT = "11.0.0.1"
FORWARD = ["--forward", f".={ROOT}", "--cache-file", "cache"]


@pytest.fixture
def upstream(stack):
    return stack.enter_context(Scripted(ROOT))


@pytest.fixture
def saved(serve, upstream, tmp_path):
    """The file of a server that has resolved h.z."""
    server = serve(*FORWARD)
    ask("h.z")
    assert server.stop() == 0 and server.stderr == ""
    upstream.names.clear()
    return tmp_path / "cache"


def sealed(body):
    return body + hashlib.blake2b(body, digest_size=16).digest()


def test_validated_answers_survive_with_their_signatures(serve, tmp_path):
    def replies():
        return [ask(name, want_dnssec=True) for name in ("secure.test", "no.secure.test", "a.users.secure.test", "news.shop.test")]

    server = serve("--lab", "--cache-file", "cache")
    before = replies()
    server.stop()
    assert stat.S_IMODE((tmp_path / "cache").stat().st_mode) == 0o600
    serve("--lab", "--cache-file", "cache", "--metrics", 9153)
    assert [(each.flags, each.answer, each.authority) for each in replies()] == [(each.flags, each.answer, each.authority) for each in before]
    assert before[0].flags & dns.flags.AD and metrics()["upstream_queries_total"] == 0
    assert ask("secure.test", "MX", want_dnssec=True).flags & dns.flags.AD


def test_a_file_written_as_the_manual_says_is_loaded_and_aged(serve, upstream, saved):
    reply = answer(dns.message.make_query("old.z", "A"), "192.0.2.7").to_wire()
    entry = struct.pack("!BIIH", 1, 20_000, 300, 3) + b"\xff\0\0" + struct.pack("!H", len(reply)) + reply
    view = saved.read_bytes()[17:33]
    saved.write_bytes(sealed(b"rootwalk cache\n\0\1" + view + struct.pack("!Q", int(1000 * (time.time() - 100))) + entry + b"\0"))
    serve(*FORWARD)
    [found] = ask("old.z").answer
    assert found[0].address == "192.0.2.7" and 150 < found.ttl <= 180 and upstream.names == []


def test_the_lists_of_today_apply_to_the_cache_of_yesterday(serve, upstream, saved, tmp_path):
    (tmp_path / "rpz").write_text("$TTL 1\n32.1.2.0.192.rpz-ip A 10.0.0.1\n")
    serve(*FORWARD, "--rpz", "rpz")
    assert values(ask("h.z")) == ["10.0.0.1"] and upstream.names == []


@pytest.mark.parametrize("change, options, cause", [
    (lambda data: data[:-9], [], "it is cut short"), (lambda data: data.replace(b"\xc0\0\2\1", b"\xc0\0\2\2"), [], "it is damaged"),
    (lambda data: b"", [], "it is not a cache file"), (lambda data: data, ["--stub", f"y={ROOT}"], "other roots"),
    (lambda data: data, ["--trust-anchor", "anchor"], "trust anchors")])
def test_a_file_of_no_use_costs_a_warning_and_is_replaced(serve, upstream, saved, tmp_path, change, options, cause):
    (tmp_path / "anchor").write_text(f"y. DS 1 13 2 {'ab' * 32}\n")
    saved.write_bytes(change(saved.read_bytes()))
    for is_warned in (True, False):
        server = serve(*FORWARD, *options)
        assert values(ask("h.z")) == ["192.0.2.1"] and upstream.names == ["h.z."]
        assert server.stop() == 0 and (cause in server.stderr) == is_warned


def test_what_is_not_ours_is_never_lost(serve, upstream, tmp_path):
    (tmp_path / "cache").write_text("dear")
    os.mkfifo(tmp_path / "pipe")
    for path, cause in (("cache", "not a cache file"), ("pipe", "not a regular file"), ("no/folder", "cannot be saved")):
        server = serve(*FORWARD, "--cache-file", path)
        assert values(ask("h.z")) == ["192.0.2.1"] and server.stop() == 0 and cause in server.stderr
    assert (tmp_path / "cache.foreign").read_text() == "dear" and (tmp_path / "pipe").is_fifo()


def test_it_is_written_now_and_then_and_a_kill_leaves_the_last_good_one(serve, upstream, saved, tmp_path):
    server = serve(*FORWARD, "--cache-file-interval", 1)
    ask("later.z")
    assert eventually(lambda: b"\5later" in saved.read_bytes())
    server.stop(signal.SIGKILL)
    (tmp_path / "cache.tmp").write_bytes(saved.read_bytes()[:50])
    server = serve(*FORWARD)
    assert values(ask("later.z")) == values(ask("h.z")) and upstream.names == ["later.z."]
    assert server.stop() == 0 and server.stderr == "" and not (tmp_path / "cache.tmp").exists()


def test_what_is_flushed_leaves_the_file_and_a_link_stays_a_link(serve, upstream, saved, tmp_path):
    (tmp_path / "link").symlink_to("cache")
    serve(*FORWARD, "--cache-file", "link", "--control", "control")
    assert b"\1h\1z" in saved.read_bytes() and ctl(tmp_path, "flush", "h.z").stdout == "flushed 1 entry\n"
    assert eventually(lambda: b"\1h\1z" not in saved.read_bytes()) and (tmp_path / "link").is_symlink()


def test_a_write_that_fails_halfway_leaves_the_last_good_one(start, upstream, saved):
    good = saved.read_bytes()
    server = start(["prlimit", f"--fsize={len(good) + 20}", ROOTWALK, "serve", *FORWARD, "--log-level", "off"])
    ask("more.z")
    assert server.stop() == 0 and saved.read_bytes() == good


def test_flushed_names_do_not_come_back_although_the_disk_is_full(start, serve, upstream, saved, tmp_path):
    server = start(["prlimit", "--fsize=20", ROOTWALK, "serve", *FORWARD, "--log-level", "off", "--control", "control"], must_end_cleanly=False)
    assert values(ask("h.z")) == ["192.0.2.1"] and upstream.names == []
    assert ctl(tmp_path, "flush", "h.z").returncode == 0
    server.stop(signal.SIGKILL)
    serve(*FORWARD)
    assert values(ask("h.z")) == ["192.0.2.1"] and upstream.names == ["h.z."]


def test_ctl_says_that_they_may_if_the_file_cannot_be_touched(start, upstream, saved, tmp_path):
    script = 'mount --bind -o ro cache cache && exec "$@"'
    start(["unshare", "-m", "sh", "-c", script, "sh", ROOTWALK, "serve", *FORWARD, "--control", "control"])
    ask("h.z")
    flushed = ctl(tmp_path, "flush", "h.z")
    assert flushed.returncode == 1 and "may come back at a restart: cache can be neither rewritten nor removed" in flushed.stderr
    assert values(ask("h.z")) == ["192.0.2.1"] and upstream.names == ["h.z."]


def test_a_large_file_loads_while_requests_are_answered_and_a_flush_waits_for_it(serve, upstream, saved, tmp_path):
    reply = answer(dns.message.make_query("n000000.z", "A"), "192.0.2.7").to_wire()
    entry = struct.pack("!BIIH", 1, 0, 300, 3) + b"\xff\0\0" + struct.pack("!H", len(reply)) + reply
    entries = b"".join(entry.replace(b"n000000", b"n%06d" % number) for number in range(40_000))
    saved.write_bytes(sealed(saved.read_bytes()[:41] + entries + b"\0"))
    serve(*FORWARD, "--control", "control")
    assert values(ask("localhost")) == ["127.0.0.1"]
    assert ctl(tmp_path, "flush", "n039999.z").stdout == "flushed 1 entry\n"
    assert values(ask("n039998.z")) == ["192.0.2.7"] and values(ask("n039999.z")) == ["192.0.2.1"]
