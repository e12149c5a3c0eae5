"""Groups, devices, switches and the query log, through a running server."""

import json
import signal
import sqlite3
import stat

from harness import BUILD, ROOTWALK, Process, ask, ctl, dig, eventually, metrics, run, values, why

HOME = ["--lab", "--control", "control", "--state-dir", "state"]
KID = "127.0.0.20"


def is_blocked(name, client="127.0.0.1"):
    """Often enough for a ready reply to be made and used."""
    [verdict] = {"EDE: 15" in dig("-b", client, name) for _ in range(3)}
    return verdict


def rows(folder):
    with sqlite3.connect(f"file:{folder}/state/queries.sqlite?mode=ro", uri=True) as database:
        return database.execute("SELECT name, client, device, result FROM requests ORDER BY time").fetchall()


def test_switches_act_at_once_beat_every_list_and_outlast_kill_9(serve, tmp_path):
    (tmp_path / "list").write_text("||shop.test^$important\n")
    (tmp_path / "free").write_text("blog.example\n")
    options = [*HOME, "--block", "list", "--unblock", "free", "--workers", 2]
    server = serve(*options)
    assert is_blocked("shop.test") and not is_blocked("blog.example")
    assert ctl(tmp_path, "unblock", "https://shop.test/cart", "--for", "1h").returncode == 0
    assert ctl(tmp_path, "block", "blog.example").stdout == "blog.example and the names below it are blocked\n"
    assert not is_blocked("shop.test") and is_blocked("blog.example")
    server.stop(signal.SIGKILL)
    serve(*options)
    assert not is_blocked("shop.test") and "(ctl block)" in dig("www.blog.example")
    assert [(each["action"], each["name"], bool(each["until"])) for each in json.loads(ctl(tmp_path, "rules", "--json").stdout)["rules"]] == [
        ("block", "blog.example", False), ("unblock", "shop.test", True)]
    assert ctl(tmp_path, "undo", "shop.test").returncode == 0 and is_blocked("shop.test")
    second = run(ROOTWALK, "serve", "--lab", "--state-dir", "state", "--listen", 15399, cwd=tmp_path)
    assert second.returncode == 1 and "another server has it" in second.stderr


def test_a_groups_list_and_pause_reach_its_clients_on_every_port_and_survive_a_reload(serve, tmp_path):
    (tmp_path / "list").write_text("shop.test\nmail.shop.test\n")
    serve("--lab", "--control", "control", "--group", f"kids={KID}", "--group", "kids=127.0.0.1", "--group-block", "kids=list")
    assert not is_blocked("store.shop.test", "127.0.0.21") and is_blocked("store.shop.test", KID)
    assert ",R,2," in run(BUILD / "dnscl", "127.0.0.1", "shop.test", "A").stdout
    assert "blocked by list:1" in ctl(tmp_path, "lookup", "shop.test", "--client", KID).stdout
    assert "blocked" not in ctl(tmp_path, "lookup", "shop.test").stdout
    assert ctl(tmp_path, "pause", "1h", "--group", "Kids").returncode == ctl(tmp_path, "reload").returncode == 0
    assert not is_blocked("shop.test", KID) and "for kids until" in ctl(tmp_path, "status").stdout
    assert ctl(tmp_path, "resume").stdout == "blocking is on again\n" and is_blocked("shop.test", KID)
    assert values(ask("mail.shop.test", source="127.0.0.21")) and ctl(tmp_path, "unblock", "shop.test").returncode == 0
    assert "192.0.2.25" in run(BUILD / "dnscl", "127.0.0.1", "shop.test", "MX").stdout
    assert "never blocked" in ctl(tmp_path, "block", "localhost").stdout and ctl(tmp_path, "block", "mail.shop.test").returncode == 0
    assert "192.0.2.25" not in run(BUILD / "dnscl", "127.0.0.1", "shop.test", "MX").stdout


def test_devices_are_named_as_their_leases_change_and_their_names_stay_text(serve, stack, tmp_path):
    (tmp_path / "leases").write_text(f"0 m1 {KID} tablet *\n0 m2 127.0.0.21 \x1b[2J *\n")
    serve("--lab", "--control", "control", "--leases", "leases", "--local-domain", "lan")
    tail = stack.enter_context(Process([ROOTWALK, "ctl", "tail", "--control", "control"], tmp_path, must_end_cleanly=False))
    assert eventually(lambda: "following" in tail.stderr)
    assert values(ask("tablet.lan", source=KID)) == [KID] and dig("+short", "-b", "127.0.0.21", "-x", KID) == "tablet.lan.\n"
    assert eventually(lambda: f"{KID}(tablet)" in tail.stdout and "127.0.0.21(\\027[2j)" in tail.stdout)
    assert "(tablet) over UDP" in ctl(tmp_path, "why", "tablet.lan").stdout and "\x1b" not in ctl(tmp_path, "top").stdout
    (tmp_path / "leases").write_text("0 m1 127.0.0.30 tablet *\n")
    assert eventually(lambda: values(ask("tablet.lan")) == ["127.0.0.30"])


def test_yesterdays_requests_are_private_outlast_kill_9_and_can_be_wiped(serve, tmp_path):
    (tmp_path / "leases").write_text(f"0 m1 {KID} tablet *\n")
    (tmp_path / "list").write_text("ads.test\n")
    options = [*HOME, "--query-log", "7d", "--block", "list", "--leases", "leases", "--metrics", 9153]
    server = serve(*options)
    for name in ("ads.test", "shop.test", "shop.test", "dead.test"):
        ask(name, source=KID)
    assert eventually(lambda: metrics()["query_log_written_total"] == 4)
    assert rows(tmp_path)[0] == ("ads.test", KID, "tablet", "blocked")
    assert [bool(each["hops"]) for each in why(tmp_path, "shop.test")] == [True, True]
    assert all(not file.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) for file in (tmp_path / "state", *(tmp_path / "state").iterdir()))
    server.stop(signal.SIGKILL)
    serve(*options, "--history", "off")
    top = json.loads(ctl(tmp_path, "top", "--json", "--count", 1).stdout)
    assert (top["names"][0]["name"], top["clients"][0]["device"], top["blocked"][0]["rule"]) == ("shop.test", "tablet", "list:1")
    [failure] = why(tmp_path, "dead.test")
    assert "unreachable" in failure["explanation"] and "keeps no walks" in failure["origin"]
    assert ctl(tmp_path, "wipe").returncode == 0 and why(tmp_path, "shop.test") == [] == rows(tmp_path)
    assert not any(KID.encode() in file.read_bytes() for file in (tmp_path / "state").iterdir())


def test_a_full_disk_costs_counted_rows_and_loses_no_rule(serve, stack, tmp_path):
    disk = tmp_path / "state"
    disk.mkdir()
    run("mount", "-t", "tmpfs", "-o", "size=512k", "tmpfs", disk, check=True)
    stack.callback(run, "umount", disk)
    serve(*HOME, "--query-log", "7d", "--metrics", 9153)
    assert ctl(tmp_path, "block", "a.test").returncode == 0
    run("dd", "if=/dev/zero", f"of={disk}/filler")
    assert eventually(lambda: values(ask("shop.test")) and metrics()["query_log_lost_total"] > 0) and why(tmp_path, "shop.test")
    result = ctl(tmp_path, "block", "blog.example")
    assert result.returncode == 1 and "No space left" in result.stderr and is_blocked("blog.example")
    assert "a.test" in (disk / "switches").read_text()
    (disk / "filler").unlink()
    assert eventually(lambda: "blog.example" in (disk / "switches").read_text())
    assert eventually(lambda: ask("secure.test") and any(row[0] == "secure.test" for row in rows(tmp_path)))


def test_a_range_is_forwarded_and_a_denial_from_there_is_passed_on(serve, tmp_path):
    (tmp_path / "hosts").write_text("192.168.1.5 nas.lan\n192.168.1.200 other.lan\n")
    serve("--root", "11.0.0.9", "--only-upstream", "127.0.0.0/8", "--hosts", "hosts", "--listen", 15355, "--tp2-listen", "off", port=15355)
    serve("--root", "11.0.0.9", "--only-upstream", "127.0.0.0/8", "--forward", "192.168.1.0/25=127.0.0.1:15355")
    assert dig("+short", "-x", "192.168.1.5") == "nas.lan.\n"
    assert all("NXDOMAIN" in dig("-x", address) for address in ("192.168.1.6", "192.168.1.200"))
