"""Local names and blocking, from files to replies."""

import dns.flags
import dns.rcode
import pytest
from harness import BUILD, ROOTWALK, ask, ctl, dig, eventually, exchange, metrics, query, run, values, why

FILES = {
    "hosts.txt": "\ufeff# A list\r\n127.0.0.1 localhost\r\n0.0.0.0 ads.test shop.test\r\nshop.test##.ad\r\n||example^\r\n",
    "mine.txt": "blog.example\n",
    "hosts": "192.168.1.5 nas.lan nas\nfd00::5 nas.lan\n",
    "home.zone": "$ORIGIN home.arpa.\n$TTL 60\n@ SOA ns me 1 2 3 4 5\n@ NS ns\nns A 192.168.1.2\nsite CNAME secure.test.\n",
    "policy.rpz": "$TTL 60\n@ SOA localhost. root.localhost. (\n 1 2 3 4 5 )\n NS localhost.\nquiet.test CNAME rpz-drop.\n"
                  "safe.test CNAME secure.test.\nempty.test CNAME *.\n32.1.0.0.10.rpz-client-ip CNAME .\n"}
OPTIONS = ["--block", "hosts.txt", "--unblock", "mine.txt", "--hosts", "hosts", "--local-zone", "home.zone", "--rpz", "policy.rpz"]


@pytest.fixture
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, newline="")


@pytest.fixture
def server(serve, files):
    return serve("--lab", *OPTIONS, "--metrics", 9153)


def test_a_blocked_name_gets_nxdomain_and_its_line(server):
    for transport in ("+notcp", "+tcp", "+dnssec"):
        reply = dig(transport, "Ads.test")
        assert "NXDOMAIN" in reply and "EDE: 15 (Blocked): (hosts.txt:3)" in reply
    assert "(hosts.txt:5)" in dig("www.hosted.example")
    assert values(ask("blog.example")) == ["192.0.2.90"] and values(ask("localhost")) == ["127.0.0.1"]
    assert ",R,2,0,0,0;ads.test.,A;" in run(BUILD / "dnscl", "127.0.0.1", "ads.test", "A").stdout
    assert metrics()["blocked_total"] == 5 and metrics()["block_rules"] == 7


def test_what_cannot_be_used_is_shown_and_counted(server):
    for line in ("hosts.txt:4: warning: 'shop.test##.ad' is a rule for browsers", "hosts.txt: warning: 1 line could not be used",
                 "policy.rpz:8: warning: rpz-client-ip triggers are not supported"):
        assert eventually(lambda: line in server.stderr)


def test_a_policy_zone_drops_empties_and_redirects(server):
    assert exchange(query("quiet.test").to_wire(), timeout=0.3) is None
    assert all(part in dig("empty.test") for part in ("NOERROR", "ANSWER: 0", "(policy.rpz:7)"))
    for _ in range(3):
        reply = ask("safe.test", want_dnssec=False, use_edns=0, flags=dns.flags.RD | dns.flags.AD)
        assert values(reply) == ["192.0.2.10", "secure.test."] and not reply.flags & dns.flags.AD
    assert "EDE: 4 (Forged Answer): (policy.rpz:6)" in dig("safe.test")


def test_the_history_names_the_rule_of_a_policy_zone_even_if_no_reply_left(serve, files, tmp_path):
    serve("--lab", *OPTIONS, "--control", "control")
    exchange(query("quiet.test").to_wire(), timeout=0.1)
    ask("safe.test")
    [dropped], [redirected] = (eventually(lambda: why(tmp_path, name)) for name in ("quiet.test", "safe.test"))
    assert [dropped["request"][key] for key in ("result", "rcode", "rule")] == ["blocked", None, "policy.rpz:5"]
    assert [redirected["request"][key] for key in ("result", "rcode", "rule")] == ["redirected", "NOERROR", "policy.rpz:6"]


def test_the_history_keeps_apart_what_a_reload_has_changed(serve, files, tmp_path):
    serve("--lab", *OPTIONS, "--control", "control")
    for name in ("nas.lan", "NAS.lan"):
        ask(name)
    exchange(query("quiet.test").to_wire(), timeout=0.1)
    assert eventually(lambda: why(tmp_path, "quiet.test"))
    (tmp_path / "hosts").write_text("192.168.1.6 nas.lan\n")
    (tmp_path / "policy.rpz").write_text(FILES["policy.rpz"].replace("rpz-drop.", "."))
    assert ctl(tmp_path, "reload").returncode == 0
    for name in ("nas.lan", "quiet.test"):
        ask(name)
    assert [(each["alike"]["count"], each["answer"][0]["data"]) for each in why(tmp_path, "nas.lan")] == [(2, "192.168.1.5"), (1, "192.168.1.6")]
    assert [each["request"]["rcode"] for each in why(tmp_path, "quiet.test")] == [None, "NXDOMAIN"]


def test_a_redirection_to_a_name_that_fails_names_its_rule(serve, tmp_path):
    (tmp_path / "policy.rpz").write_text(FILES["policy.rpz"].replace("secure.test.", "dead.test."))
    serve("--lab", "--rpz", "policy.rpz", "--control", "control")
    words = "redirected by the rule at policy.rpz:6; zone dead.test: "
    for _ in range(2):  # The second failure is held.
        assert words in dig("safe.test")
    assert [(each["request"]["rule"], each["explanation"].startswith(words)) for each in why(tmp_path, "safe.test")] == [("policy.rpz:6", True)] * 2
    assert "rule" not in dig("dead.test")


def test_local_names_work_both_ways(server):
    assert [dig("+short", *question.split()) for question in ("nas", "nas.lan AAAA", "-x 192.168.1.5", "-x fd00::5")] == [
        "192.168.1.5\n", "fd00::5\n", "nas.lan.\n", "nas.lan.\n"]
    assert ask("ns.home.arpa").flags & dns.flags.AA and ask("no.home.arpa").rcode() == dns.rcode.NXDOMAIN
    assert dig("+short", "site.home.arpa") == "secure.test.\n192.0.2.10\n"


@pytest.mark.parametrize("options, cause", [
    (["--block", "absent"], "absent: error: No such file"), (["--hosts", "."], "Is a directory"),
    (["--local-zone", "hosts"], "hosts:1: error"), (["--rpz", "mine.txt"], "is for --block"),
    (["--local-zone", "home.zone"] * 2, "another --local-zone is home.arpa."),
    (["--block", "mine.txt", "--profile", "sharif"], "--block belongs to the standard profile")])
def test_a_file_that_cannot_be_used_stops_the_start_and_fails_the_check(files, tmp_path, options, cause):
    result = run(ROOTWALK, "serve", "--lab", *options, cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr
    (tmp_path / "conf").write_text("lab\n" + "".join(f"{name} = {value}\n" for name, value in zip(options[::2], options[1::2])))
    result = run(ROOTWALK, "check", "--config", "conf", cwd=tmp_path)
    assert result.returncode == 1 and cause in result.stderr
