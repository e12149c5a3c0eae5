"""What an operator who comes from Unbound sets, tried with dig, delv, NSD and Unbound."""

import json
import os
import pwd
import re
import shutil
import tempfile
from pathlib import Path

import dns.rcode
import pytest
from harness import PROJECT, ROOTWALK, ask, ctl, dig, eventually, run, values
from signed_zones import HOSTS, LEAVES, ROOT, sign, start_signed_hierarchy, verdict
from upstreams import Scripted, answer, start_nsd

needs_root = pytest.mark.skipif(Path("/proc/self/uid_map").read_text().split()[2] == "1", reason="this namespace has one user")
# LeakSanitizer cannot look into a process that has changed its user.
WITHOUT_LEAK_CHECK = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}


@pytest.fixture
def signed(start, serve, tmp_path):
    """Starts a resolver below a signed root with these zones."""

    def started(zones, *options):
        anchor = start_signed_hierarchy(start, tmp_path, zones)
        return serve("--root", ROOT, "--trust-anchor", anchor, "--only-upstream", "11.0.0.0/8", *options)

    return started


def cookie_in(text):
    return re.search(r"COOKIE: (\w+) \(good\)", text)[1]


def test_replicas_with_one_secret_accept_each_others_cookies(serve, tmp_path):
    (tmp_path / "secret").write_bytes(b"\xef\xbb\xbf# shared\r\n" + b"0123456789abcdeF" * 2 + b"\r\n")
    serve("--lab", "--cookie-secret-file", "secret", "--control", "control")
    for port, more in ((5301, ["--cookie-secret-file", "secret"]), (5302, []), (5303, ["--cookies", "off"])):
        serve("--lab", "--listen", port, "--tp2-listen", "off", *more, port=port)
    cookie = cookie_in(dig("shop.test"))
    assert cookie_in(dig("shop.test", f"+cookie={cookie}", port=5301)) == cookie
    assert cookie_in(dig("shop.test", f"+cookie={cookie}", port=5302)) != cookie
    assert "status: NOERROR" in dig("+header-only", f"+cookie={cookie}", port=5301)
    assert "status: BADCOOKIE" in dig("+header-only", "+nobadcookie", f"+cookie={cookie}", port=5302)
    assert "COOKIE" not in dig("shop.test", port=5303)

    (tmp_path / "secret").write_text("0123456789abcdef" * 2 + "f\n")
    complaint = ctl(tmp_path, "reload").stderr
    assert "secret:1: error: a secret is 32 hexadecimal digits" in complaint and "abcdef" not in complaint


def test_the_identity_is_set_or_hidden_by_a_reload(serve, tmp_path):
    (tmp_path / "conf").write_text("")
    serve("--lab", "--config", "conf", "--control", "control")
    assert "NSID" not in dig("+nsid", "shop.test") and "rootwalk" in dig("+short", "version.bind", "CH", "TXT")
    (tmp_path / "conf").write_text("identity = left one\nversion-text = off\nnsid = ams-1\nedns-size = 1400\n")
    assert ctl(tmp_path, "reload").stdout == "reloaded\n"
    for _ in range(3):
        assert re.search(r'udp: 1400\n; NSID: .*\("ams-1"\)', dig("+nsid", "shop.test"))
    assert dig("+short", "id.server", "CH", "TXT") == '"left one"\n' and "REFUSED" in dig("version.bind", "CH", "TXT")


def test_dns64_serves_dig_and_leaves_delv_its_proof(signed, tmp_path):
    signed({"z": sign(tmp_path, "z", HOSTS + "old CNAME Www")}, "--dns64", "64:ff9b::/96")
    tag, algorithm, kind, *digest = (tmp_path / "anchor").read_text().split()[3:]
    (tmp_path / "delv.conf").write_text(f'trust-anchors {{ . static-ds {tag} {algorithm} {kind} "{"".join(digest)}"; }};')
    for _ in range(3):
        assert dig("+short", "+dnssec", "old.z", "AAAA").endswith("64:ff9b::c000:201\n")
        proof = run("delv", "+cdflag", "@127.0.0.1", "-p", 15353, "-a", tmp_path / "delv.conf", "www.z", "AAAA")
        assert "negative response, fully validated" in proof.stdout, proof.stderr
    assert "CNAME 1.2.0.192.in-addr.arpa." in " ".join(dig("-x", "64:ff9b::c000:201").split())


def test_policy_zones_judge_by_name_servers_and_send_dig_to_tcp(signed, tmp_path):
    (tmp_path / "rpz").write_text("$TTL 5\nns.a.rpz-nsdname CNAME .\nwww.b CNAME rpz-tcp-only.\n")
    signed({name: sign(tmp_path, name, HOSTS) for name in "ab"}, "--rpz", "rpz", "--control", "control")
    assert verdict(ask("www.a", use_edns=0)) == "NXDOMAIN EDE 15"
    for _ in range(3):
        assert re.search(r"Truncated, retrying in TCP.*192\.0\.2\.1", dig("www.b"), re.S)
    assert "www.b is kept to TCP by rpz:3" in ctl(tmp_path, "lookup", "www.b").stdout
    assert "truncated" in ctl(tmp_path, "why", "www.b").stdout
    (tmp_path / "rpz").write_text("$TTL 5\n32.2.0.0.11.rpz-nsip A 10.0.0.1\n")
    ctl(tmp_path, "reload")
    assert values(ask("www.b")) == ["10.0.0.1"]


def test_sha1_can_count_as_unsupported(signed, tmp_path):
    (tmp_path / "conf").write_text("")
    signed({"a": sign(tmp_path, "a", HOSTS, "RSASHA1"), "b": sign(tmp_path, "b", HOSTS, digest="SHA-1"), "c": sign(tmp_path, "c", HOSTS)},
           "--config", "conf", "--control", "control")
    assert [verdict(ask(f"www.{zone}", want_dnssec=True)) for zone in "abc"] == ["NOERROR AD"] * 3
    (tmp_path / "conf").write_text("sha1 = off\n")
    ctl(tmp_path, "reload")
    assert [verdict(ask(f"www.{zone}", want_dnssec=True)) for zone in "abc"] == ["NOERROR EDE 1", "NOERROR EDE 2", "NOERROR AD"]


@pytest.mark.parametrize("route", ["--stub", "--forward"])
def test_a_stub_or_forward_zone_can_stay_validated(signed, start, tmp_path, route):
    zones = {name: sign(tmp_path, name, HOSTS) for name in "abc"}
    forged = {f"{name}.": text.replace("192.0.2.1", "192.0.2.66") if name != "a" else text for name, (text, _) in zones.items()}
    start_nsd(start, tmp_path, "11.0.0.3", forged, has_soa=True)
    signed(zones, *(word for name in zones for word in (route, f"{name}=11.0.0.3")), "--validate", "a", "--validate", "b")
    assert [verdict(ask(f"www.{zone}", want_dnssec=True)) for zone in "abc"] == ["NOERROR AD", "SERVFAIL EDE 6", "NOERROR"]


def test_queries_leave_from_the_outgoing_address_and_ttls_are_limited(serve, stack):
    server = stack.enter_context(Scripted("11.0.0.1", lambda request: answer(request, ttl=5 if "short" in str(request.question) else 9999)))
    serve("--forward", ".=11.0.0.1", "--outgoing-address", "127.0.0.77", "--min-ttl", "1m30s", "--max-ttl", "600", "--timeout", "2s")
    assert [ask(name).answer[0].ttl for name in ("short.z", "long.z")] == [90, 600]
    assert server.sources == {"127.0.0.77"}


@pytest.mark.parametrize("options, status, words", [
    (["--min-ttl", "2h", "--max-ttl", "1h"], 2, "--min-ttl is more than --max-ttl"),
    (["--max-ttl", "2d"], 2, "from 1 to 86400 seconds"),
    (["--timeout", "1.5s"], 2, "a time such as 2s"),
    (["--dns64", "64:ff9b::/80"], 2, "such as 64:ff9b::/96"),
    (["--validate", "shop.test"], 2, "no --forward or --stub is for that zone"),
    (["--forward", ".=127.0.0.2", "--fallback", "127.0.0.3"], 2, "stands in for the root servers"),
    (["--fallback", "127.0.0.2", "--fallback", "tls://127.0.0.3#a"], 2, "both encrypted and in clear"),
    (["--forward", "z=https://dns.example/dns-query"], 2, "'dns.example' is never looked up"),
    (["--outgoing-address", "127.0.0.2", "--outgoing-address", "127.0.0.3"], 2, "one address for IPv4"),
    (["--outgoing-address", "2001:db8::1"], 1, "cannot send from --outgoing-address 2001:db8::1"),
    (["--user", "no-such-user"], 2, "there is no user"),
    (["--profile", "sharif", "--dns64", "64:ff9b::/96"], 2, "belongs to the standard profile"),
])
def test_a_bad_value_is_named(tmp_path, options, status, words):
    result = run(ROOTWALK, "serve", "--lab", *options, cwd=tmp_path, timeout=20)
    assert (result.returncode, words in result.stderr) == (status, True), result.stderr


def test_included_files_count_in_their_place_and_errors_name_them(serve, tmp_path):
    (parts := tmp_path / "etc" / "conf.d").mkdir(parents=True)
    (main := tmp_path / "etc" / "main.conf").write_text("lab = true\nidentity = main\ninclude = conf.d/*.conf\ninclude conf.d/*.none\n")
    (parts / "2.conf").write_bytes("identity = second\r\n".encode("utf-16"))
    (parts / "1.conf").write_text("identity = first\nversion-text = one\n")
    (parts / "3.conf.old").write_text("nonsense\n")
    serve("--config", main, "--control", "control")
    assert dig("+short", "id.server", "CH", "TXT") + dig("+short", "version.bind", "CH", "TXT") == '"second"\n"one"\n'

    (parts / "link").symlink_to(main)
    for text, words in (("\nworkrs = 2", "conf.d/1.conf:2: error: unknown option 'workrs'"),
                        ("include = link", "conf.d/1.conf:1: error: cannot include"), ("include = ../main.conf", "closes a loop"),
                        ("include = absent", "conf.d/absent: No such file")):
        (parts / "1.conf").write_text(text)
        assert words in ctl(tmp_path, "reload").stderr and words in run(ROOTWALK, "check", "--config", main).stderr


@pytest.fixture
def public_folder(stack):
    """With a copy of the program and the lab, since another user may not reach the build."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    folder.chmod(0o755)
    shutil.copy(ROOTWALK, folder)
    shutil.copytree(PROJECT / "lab", folder / "lab")
    return folder


@needs_root
def test_root_is_given_up_after_binding_and_owns_no_file(start, public_folder):
    user, home = pwd.getpwnam("nobody"), public_folder / "home"
    home.mkdir()
    os.chown(home, user.pw_uid, user.pw_gid)
    server = start([public_folder / "rootwalk", "serve", "--lab", "--listen", "127.0.0.1:53", "--user", "nobody", "--control", home / "control",
                    *(word for kind in ("log", "trace", "state") for word in (f"--{kind}-dir", home / kind))], port=53, env=WITHOUT_LEAK_CHECK)
    assert "192.0.2.80" in values(ask("shop.test", port=53)) and ask("wrong-ds.test", port=53).rcode() == dns.rcode.SERVFAIL
    assert ctl(home, "reload").stdout == "reloaded\n"
    for thread in Path(f"/proc/{server.pid}/task").iterdir():
        status = {line.split(":")[0]: line.split()[1:] for line in (thread / "status").read_text().splitlines()}
        assert status["Uid"] == [str(user.pw_uid)] * 4 and status["Gid"] == [str(user.pw_gid)] * 4
        assert "0" not in status["Groups"] and int(status["CapPrm"][0], 16) == 0
    assert {path.stat().st_uid for path in home.rglob("*")} == {user.pw_uid} and list(home.glob("trace/*.txt"))


@needs_root
def test_what_the_user_cannot_use_shows_at_the_start(start, public_folder):
    (conf := public_folder / "conf").write_text("lab = true\nuser = nobody\nlog-to = stderr\ntrace = off\n")
    conf.chmod(0o600)
    command = [public_folder / "rootwalk", "serve", "--config", conf]
    assert "cannot use --state-dir" in run(*command, "--state-dir", public_folder, env=WITHOUT_LEAK_CHECK, timeout=20).stderr
    server = start(command, env=WITHOUT_LEAK_CHECK)
    assert eventually(lambda: "as --user, a reload will fail" in server.stderr)


@needs_root
def test_it_runs_as_a_plain_user_on_a_read_only_file_system(start, public_folder):
    confine = ["unshare", "--mount", "sh", "-ec", 'mount --bind "$0" "$0"; chmod 777 "$0"; cd "$0"; '
               'for point in $(findmnt -rno TARGET); do mount -o remount,bind,ro "$point" 2>/dev/null || true; done; '
               'test ! -w . -a ! -w /tmp -a ! -w /; exec setpriv --reuid 4321 --regid 4321 --clear-groups "$@"', public_folder, "./rootwalk"]
    assert run(*confine, "health", "--timeout", "200", env=WITHOUT_LEAK_CHECK).returncode == 1
    assert "see --log-dir and --log-to" in run(*confine, "serve", "--lab", env=WITHOUT_LEAK_CHECK).stderr

    server = start([*confine, "serve", "--lab", "--log-to", "stderr"], env=WITHOUT_LEAK_CHECK)
    assert run(*confine, "health", env=WITHOUT_LEAK_CHECK).stdout == "ok\n"
    failed = run(ROOTWALK, "health", "15353", "--name", "wrong-ds.test")
    assert failed.returncode == 1 and "answered SERVFAIL: zone wrong-ds.test" in failed.stderr
    assert eventually(lambda: "wrong-ds.test" in server.stderr) and "going on without traces" in server.stderr
    assert server.stop() == 0 and "<id>.txt" not in server.stderr


def test_the_roots_new_key_is_noted_and_its_revocation_takes_effect(serve, start, tmp_path):
    def keygen():
        return run("dnssec-keygen", "-q", "-f", "KSK", "-a", "ECDSAP256SHA256", ".", cwd=tmp_path, check=True).stdout.strip()

    old, spare, new = keygen(), keygen(), keygen()
    (tmp_path / "anchors").write_text((tmp_path / f"{old}.key").read_text() + (tmp_path / f"{spare}.key").read_text())
    revoked = Path(run("dnssec-revoke", old, cwd=tmp_path, check=True).stdout.strip()).name
    (tmp_path / "zone").write_text(f"$TTL 300\n@ SOA r admin 1 3600 600 86400 60\n@ NS r\nr A {ROOT}\n"
                                   + "".join(f"$INCLUDE {key}.key\n" for key in (revoked, spare, new)))
    run("dnssec-signzone", "-q", "-z", "-P", "-o", ".", "zone", revoked, spare, cwd=tmp_path, check=True)
    start_nsd(start, tmp_path, ROOT, {".": (tmp_path / "zone.signed").read_text()}, has_soa=True)
    old_tag, spare_tag, new_tag = (str(int(key.rsplit("+", 1)[1])) for key in (old, spare, new))
    for _ in range(2):
        server = serve("--root", ROOT, "--trust-anchor", "anchors", "--state-dir", "state", "--control", "control")
        assert eventually(lambda: f"from . (key {spare_tag})" in ctl(tmp_path, "status").stdout)
        assert ctl(tmp_path, "reload").returncode == 0 and f"from . (key {spare_tag})" in ctl(tmp_path, "status").stdout
        assert verdict(ask("r", want_dnssec=True)) == "NOERROR AD" and server.stop() == 0
    assert [line.split()[:2] for line in (tmp_path / "state" / "root-keys").read_text().splitlines()] == [
        ["rootwalk", "root-keys"], ["revoked", old_tag], ["configured", spare_tag], ["pending", new_tag]]


def test_a_local_root_needs_no_root_server_and_its_zonemd_guards_the_glue(serve, start, tmp_path):
    zone, ds = sign(tmp_path, "z", HOSTS)
    start_nsd(start, tmp_path, LEAVES, {"z.": zone}, has_soa=True)
    key = run("ldns-keygen", "-k", "-a", "ECDSAP256SHA256", ".", cwd=tmp_path, check=True).stdout.strip()
    (tmp_path / "root").write_text(f"$TTL 300\n. SOA r. admin. 9 3600 600 86400 60\n. NS r.\nr. A {ROOT}\nZ. NS NS.z.\nns.z. A {LEAVES}\n{ds}")
    run("ldns-signzone", "-z", "1:1", "-o", ".", "root", key, cwd=tmp_path, check=True)
    good, copy = (tmp_path / "root.signed").read_text(), tmp_path / "copy"
    copy.write_text(good.replace(LEAVES, "11.0.0.66"))
    server = serve("--root", ROOT, "--trust-anchor", f"{key}.ds", "--local-root", copy, "--control", "control", "--only-upstream", "11.0.0.0/8")

    def status():
        return json.loads(ctl(tmp_path, "status", "--json").stdout)["local_root"]

    assert "do not match the digest in its ZONEMD" in status() and "the root servers are asked instead" in server.stderr
    copy.write_text(good)
    assert eventually(lambda: "--local-root: serial 9" in (tmp_path / "logs" / "rootwalk.log").read_text())
    assert eventually(lambda: verdict(ask("www.z", want_dnssec=True)) == "NOERROR AD") and status().startswith("serial 9")
    assert verdict(ask("printer.nowhere", want_dnssec=True)) == "NXDOMAIN AD"
