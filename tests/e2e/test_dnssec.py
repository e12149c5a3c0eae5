"""Validation of zones that other programs signed and serve, for clients that are not ours."""

import re
import signal

import dns.flags
import dns.rdatatype
import pytest
from harness import ROOTWALK, ask, dig, eventually, run
from signed_zones import HOSTS, ROOT, sign, start_signed_hierarchy, verdict

ALGORITHMS = {"RSASHA1": "SHA-1", "NSEC3RSASHA1": "SHA-256", "RSASHA256": "SHA-384", "RSASHA512": "SHA-256",
              "ECDSAP256SHA256": "SHA-256", "ECDSAP384SHA384": "SHA-384", "ED25519": "SHA-256", "ED448": "SHA-256"}
QUESTIONS = {("wWw.{}", "A"): "NOERROR", ("{}", "MX"): "NOERROR", ("a.b.wild.{}", "A"): "NOERROR", ("c.wild.{}", "TXT"): "NOERROR",
             ("branch.{}", "A"): "NOERROR", ("no.{}", "A"): "NXDOMAIN"}


def checked(name, kind="A", **options):
    return verdict(ask(name, kind, want_dnssec=True, **options))


def delv(folder, anchor, *question):
    """What a client that validates for itself makes of our replies."""
    *fields, digest = anchor.read_text().split()[3:]
    (folder / "delv.conf").write_text(f'trust-anchors {{ . static-ds {" ".join(fields)} "{digest}"; }};')
    result = run("delv", "@127.0.0.1", "-p", 15353, "-a", folder / "delv.conf", *question)
    return result.stdout + result.stderr


def test_every_algorithm_and_digest_validates_and_notices_a_changed_address(start, serve, tmp_path):
    zones = {name: sign(tmp_path, name, HOSTS + "bad A 192.0.2.66", name, digest, ["-3", "ab"] if number % 2 else [])
             for number, (name, digest) in enumerate(ALGORITHMS.items())}
    zones = {name: (text.replace("192.0.2.66", "192.0.2.67"), ds) for name, (text, ds) in zones.items()}
    serve("--root", ROOT, "--trust-anchor", start_signed_hierarchy(start, tmp_path, zones))
    for zone in zones:
        for (name, kind), code in QUESTIONS.items():
            assert checked(name.format(zone), kind) == f"{code} AD", (zone, name)
        assert checked(f"bad.{zone}") == "SERVFAIL EDE 6", zone


@pytest.mark.parametrize("through_forwarder", [False, True])
def test_delv_validates_through_us_from_servers_cache_and_proofs(start, serve, tmp_path, through_forwarder):
    aliases = "out CNAME www.hashed.\nmoved DNAME hashed.\n"
    anchor = start_signed_hierarchy(start, tmp_path, {
        "plain": sign(tmp_path, "plain", HOSTS + aliases), "hashed": sign(tmp_path, "hashed", HOSTS, options=["-3", "-"]),
        "old": sign(tmp_path, "old", HOSTS, options=["-s", "20200101000000", "-e", "20200201000000"]),
        "island": (sign(tmp_path, "island", HOSTS)[0], "")})
    (tmp_path / "hints").write_text(f". NS r.\nr. A {ROOT}\n")
    (tmp_path / "unbound.conf").write_text(
        f'server:\n interface: 127.0.0.1@5300\n username: ""\n chroot: ""\n pidfile: ""\n use-syslog: no\n do-ip6: no\n'
        f' directory: "{tmp_path}"\n root-hints: hints\n trust-anchor-file: anchor\n')
    if through_forwarder:
        start(["unbound", "-d", "-c", "unbound.conf"], port=5300, must_end_cleanly=False)
    serve(*(["--forward", ".=127.0.0.1:5300"] if through_forwarder else ["--root", ROOT]), "--trust-anchor", anchor)
    questions = [(name.format(zone), kind) for zone in ("plain", "hashed") for name, kind in QUESTIONS]
    for question in [*questions, ("out.plain", "A"), ("www.moved.plain", "A"), ("x.wild.plain", "A"), ("np.plain", "A")]:
        assert checked(*question).endswith(" AD"), question
        for _ in range(2):
            assert "fully validated" in delv(tmp_path, anchor, *question), question
    assert checked("www.island") == "NOERROR" and "; unsigned answer" in delv(tmp_path, anchor, "www.island")
    assert "expired on 2020-02-01 at 00:00 UTC" in dig("www.old")
    assert "validated" not in delv(tmp_path, anchor, "www.old")


def test_the_reason_is_whole_for_a_long_zone_name_if_the_client_has_room(serve, tmp_path):
    zone = ".".join(letter * 60 for letter in "abc")
    (tmp_path / "servers.conf").write_text(f". root 127.53.0.1 signed\n{zone} leaf 127.53.0.2 expired\n")
    (tmp_path / "root").write_text(f"$TTL 60\n@ SOA r r 1 2 3 4 5\n@ NS r\nr A 127.53.0.1\n{zone} NS n\nn A 127.53.0.2\n")
    (tmp_path / "leaf").write_text("$TTL 60\n@ SOA n. r 1 2 3 4 5\n@ NS n.\n")
    serve("--lab-dir", tmp_path)
    assert re.search(f"zone {zone}: .* expired on", dig(zone))
    assert re.search(r"zone a+\[\.\.\.\]c+: .* expired on", dig("+bufsize=512", "+ignore", zone))


def test_costly_nsec3_is_insecure_and_says_so_from_the_cache_too(start, serve, tmp_path):
    text = f"{HOSTS}child NS ns\n"
    zones = {name: sign(tmp_path, name, text, options=["-3", "-", "-H", rounds]) for name, rounds in (("fit", 100), ("slow", 101))}
    serve("--root", ROOT, "--trust-anchor", start_signed_hierarchy(start, tmp_path, zones))
    for _ in range(3):
        for zone, mark in (("fit", "AD"), ("slow", "EDE 27")):
            assert checked(f"no.{zone}") == f"NXDOMAIN {mark}"
            for name, kind in (("www", "MX"), ("a.wild", "A"), ("a.wild", "MX"), ("child", "DS")):
                assert verdict(ask(f"{name}.{zone}", kind, want_dnssec=True)) == f"NOERROR {mark}", name
    assert checked("www.slow") == "NOERROR AD"


@pytest.mark.parametrize("name, kind", [("www.secure.test", "A"), ("a.users.secure.test", "A"), ("no.secure.test", "A")])
def test_each_client_gets_the_flags_and_records_that_it_asked_for(serve, name, kind):
    serve("--lab")
    for _ in range(3):
        for flags, wants_records, gets_ad in [("", False, False), ("AD", False, True), ("", True, True), ("CD", True, False)]:
            reply = ask(name, kind, want_dnssec=wants_records, flags=dns.flags.from_text(f"RD {flags}"))
            kinds = {rrset.rdtype for rrset in reply.answer + reply.authority}
            assert bool(reply.flags & dns.flags.AD) == gets_ad
            assert (dns.rdatatype.RRSIG in kinds) == wants_records
            assert (dns.rdatatype.NSEC in kinds) == (wants_records and not name.startswith("www"))


def test_the_labs_broken_zones_say_why_and_can_be_let_through(serve):
    serve("--lab", "--insecure", "wrong-ds.test")
    assert [checked(f"{zone}.test") for zone in ("secure", "shop", "expired", "old.secure", "missing-signature", "wrong-ds")] == [
        "NOERROR AD", "NOERROR", "SERVFAIL EDE 7", "SERVFAIL EDE 7", "SERVFAIL EDE 10", "NOERROR"]
    assert dig("+short", "+cd", "expired.test") == "192.0.2.12\n"


def test_the_root_key_sentinel_tells_which_key_is_trusted(start, serve, tmp_path):
    anchor = start_signed_hierarchy(start, tmp_path, {"z": sign(tmp_path, "z", HOSTS)})
    serve("--root", ROOT, "--trust-anchor", anchor)
    tag = int(anchor.read_text().split()[3])
    for _ in range(3):
        assert [checked(f"root-key-sentinel-{claim}-ta-{each:05}.wild.z") for each in (tag, tag ^ 1) for claim in ("is", "not")] == [
            "NOERROR AD", "SERVFAIL EDE 0", "SERVFAIL EDE 0", "NOERROR AD"]
    assert dig("+short", "+cd", f"root-key-sentinel-not-ta-{tag:05}.wild.z") == "192.0.2.2\n"


def test_sighup_takes_new_anchors_and_keeps_the_old_after_an_error(start, serve, tmp_path):
    right = start_signed_hierarchy(start, tmp_path, {"z": sign(tmp_path, "z", HOSTS)}).read_text()
    file, insecure = tmp_path / "trusted", tmp_path / "insecure"
    file.write_text("")
    insecure.write_text("")
    server = serve("--root", ROOT, "--trust-anchor", file, "--insecure-file", insecure)

    def after_reload(path, text):
        def reloads():
            return (tmp_path / "logs/rootwalk.log").read_text().count("reloaded")

        before = reloads()
        path.write_text(text)
        server.popen.send_signal(signal.SIGHUP)
        assert eventually(lambda: reloads() > before)
        return {checked("www.z") for _ in range(3)}

    assert checked("www.z") == "NOERROR"
    assert after_reload(file, right) == {"NOERROR AD"}
    assert after_reload(file, "; soon\n. DS junk") == {"NOERROR AD"} and eventually(lambda: "trusted:2: error" in server.stderr)
    assert after_reload(file, f". DS 1 8 2 {'ab' * 32}") == {"SERVFAIL EDE 9"}
    assert after_reload(insecure, "z") == {"NOERROR"}


def test_a_bad_file_of_anchors_stops_the_start_and_fails_the_check(tmp_path):
    (tmp_path / "anchor").write_text(". IN A 192.0.2.1\n")
    (tmp_path / "conf").write_text("root = 127.0.0.1\ntrust-anchor = anchor\n")
    for command, status in (("serve", 2), ("check", 1)):
        result = run(ROOTWALK, command, "--config", "conf", cwd=tmp_path)
        assert result.returncode == status and "anchor:1: error: a trust anchor is a DS or DNSKEY" in result.stdout + result.stderr
