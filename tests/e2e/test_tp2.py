"""TP2 servers, the gateway, dnscl and check."""

import os
import pty
import random
import re
import shutil
import signal
import socket
import subprocess

import pytest
from harness import BUILD, PROJECT, ROOTWALK, dig, eventually, exchange, route, run
from upstreams import Scripted, answer

SR = "127.54.2.53"
ZONE = "@ DEFAULT z.\n@ SOASERIAL 1 60\n@ SOARETRY 0 60\nh A 192.0.2.1 60 7\n"
LINES = "1: z. SOASERIAL 1 60\n2: z. SOARETRY 0 60\n3: h.z. A 192.0.2.1 60 7\n"


def dnscl(*arguments):
    return run(BUILD / "dnscl", *arguments)


def tp2(text, address="127.0.0.1", **options):
    return exchange(text.encode(), address=address, port=15354, **options).decode()


@pytest.fixture
def node(serve, tmp_path):
    def started(address, config, *options):
        (tmp_path / f"{address}.conf").write_text(f"{config}\nall LG {address}.log\n")
        return serve("--tp2-config", f"{address}.conf", "--tp2-listen", address, *options, address=address, port=15354)

    return started


@pytest.fixture
def primary(node, tmp_path):
    def started(data=ZONE, *options):
        (tmp_path / "z.db").write_text(data)
        return node("127.0.0.1", "z DB z.db\nz SS 127.0.0.1\nz SS 127.0.0.2", *options)

    return started


def test_the_environment(start, tmp_path):
    lab = shutil.copytree(PROJECT / "lab/tp2", tmp_path / "my lab")
    start([lab / "start.sh", "--timeout", 500], SR, 15354, env={**os.environ, "ROOTWALK": str(ROOTWALK)},
          must_end_cleanly=False)

    def pid(name):
        return int((tmp_path / f"logs/{name}.pid").read_text())

    def holds(server, name, text):
        return text in dnscl(server, name, "A", "--timeout", 200).stdout

    for net, zone in enumerate(["lumo", "faro.lumo", "vela", "duna.vela", "reverse"], 1):
        for host in (2, 3):
            assert eventually(lambda: holds(f"127.54.{net}.{host}", f"sp.{zone}", ",R+A,0,1,"), 40)

    assert "duna.vela. MX mx1.duna.vela. 3600 10," in dnscl(SR, "duna.vela", "MX").stdout
    assert "PTR www.lumo." in dnscl(SR, "80.1.54.127.in-addr.reverse", "PTR", "R", "--binary").stdout
    assert "RESPONSE-VALUES = mx2.faro.lumo. A 127.54.2.26 3600;" in dnscl(
        "127.54.0.2", "mx2.faro.lumo", "A", "--follow", "--verbose").stdout
    assert dig("+short", "mail.vela", server=SR) == "mx1.vela.\n127.54.3.25\n"
    assert dig("+short", "-x", "127.54.1.25", server=SR) == "mx1.lumo.\n"
    assert dig("+short", "vela", "SOA", server=SR) == "sp.vela. dns\\.admin.vela. 1 5 2 600 3600\n"
    assert re.search(r"NXDOMAIN.*flags: qr aa.*\sSOA\s", dig("no.vela", server="127.54.3.2"), re.S)
    assert re.search(r"ANSWER: 0, AUTHORITY: 3", dig("+norec", "www.duna.vela", server="127.54.3.1"))

    data = lab / "duna.db"
    data.write_text(data.read_text().replace("SOASERIAL 1", "SOASERIAL 2") + "new A 127.54.4.9 TTL\n")
    os.kill(pid("duna-sp"), signal.SIGHUP)
    assert eventually(lambda: all(holds(f"127.54.4.{host}", "new.duna.vela", "127.54.4.9") for host in (2, 3)), 30)

    for name in ("vela-sp", "vela-ss1", "duna-sp"):
        os.kill(pid(name), signal.SIGTERM)
    assert eventually(lambda: " SP 127.0.0.1 SIGTERM" in (tmp_path / "logs/duna-sp.log").read_text())
    assert dig("+short", "new.duna.vela", server=SR) == "127.54.4.9\n"
    assert eventually(lambda: " TO 127.54.4.1:15354 " in (tmp_path / "logs/sr.log").read_text())


def test_the_gateway(serve, tmp_path):
    server = serve("--profile", "sharif", "--lab")
    assert tp2("9,Q,0,0,0,0;shop.test.,MX;") == (
        "9,R,0,1,2,3;shop.test.,MX;shop.test. MX mail.shop.test. 3600 10;"
        "shop.test. NS ns1.shop.test. 86400,shop.test. NS ns2.shop.test. 86400;mail.shop.test. A 192.0.2.25 3600,"
        "ns1.shop.test. A 127.53.4.1 86400,ns2.shop.test. A 127.53.4.2 86400;")
    assert route(tmp_path / "logs/9.txt") == ["127.53.0.1", "127.53.1.1", "127.53.4.1"]
    assert "shop.test. SOARETRY 600 3600;" in dnscl("127.0.0.1", "shop.test", "soaretry", "--binary").stdout
    assert ";80.2.0.192.in-addr.reverse. PTR shop.test. 3600;" in tp2("1,Q,0,0,0,0;80.2.0.192.in-addr.reverse.,PTR;")
    assert tp2("1,Q,0,0,0,0;no.shop.test.,A;").startswith("1,R,2,0,2,2;")
    assert tp2("1,Q,0,0,0,0;dead.test.,A;") == "1,R,1,0,0,0;dead.test.,A;"
    assert server.stdout == ""


@pytest.mark.parametrize("tracing, traces", [("failures", {"3.txt"}), ("all", {"1.txt", "2.txt", "3.txt", "4.txt"}), ("off", set())])
def test_the_standard_gateway_is_that_profiles_resolver(serve, stack, tmp_path, tracing, traces):
    upstream = stack.enter_context(Scripted("11.0.0.1", lambda request: None if "dead" in str(request.question) else answer(request)))
    serve("--forward", ".=11.0.0.1", "--trace", tracing, "--timeout", 50)
    assert tp2("1,Q,0,0,0,0;h.z.,A;") == "1,R,0,1,0,0;h.z.,A;h.z. A 192.0.2.1 300;"
    assert tp2("2,Q,0,0,0,0;x.onion.,A;").startswith("2,R,2,")
    assert dig("+qid=4", "+short", "h.z") == "192.0.2.1\n"
    assert upstream.names == ["h.z."]
    assert tp2("3,Q,0,0,0,0;dead.z.,A;") == "3,R,1,0,0,0;dead.z.,A;"
    assert {file.name for file in (tmp_path / "logs").glob("*.txt")} == traces


def test_a_secondary_without_a_copy_can_become_the_primary(node, primary, tmp_path):
    promoted = node("127.0.0.2", "z SP 127.0.0.1")
    (tmp_path / "own.db").write_text("h A 192.0.2.2 60\n")
    (tmp_path / "127.0.0.2.conf").write_text("z DB own.db\nall LG 127.0.0.2.log\n")
    promoted.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: "zones-reloaded" in promoted.stdout)
    primary()
    assert not eventually(lambda: promoted.popen.poll() is not None or " ZT " in promoted.stdout, 3.5)
    assert "192.0.2.2" in tp2("1,Q,0,0,0,0;h.z.,A;", "127.0.0.2")


def test_outsiders_leave_connections_for_the_secondaries(primary, stack):
    primary(ZONE, "--max-connections", 4, "--allow", "127.0.0.1")
    for host in range(10, 16):
        stack.enter_context(socket.create_connection(("127.0.0.1", 15354), 10, (f"127.0.0.{host}", 0)))
    with socket.create_connection(("127.0.0.1", 15354), 10) as link:
        link.sendall(b"z.\n")
        assert link.recv(4096) == b"3\n"


@pytest.mark.parametrize("request_, offer, confirmation, entries", [
    ("z.\n", "3\n", "3\n", LINES), ("z", "3", "3", LINES), ('Domain: "Z."\r\n', "entries: 3\n", "ok: 3\r\n", LINES),
    ("5,Q,0,0,0,0;z.,AXFR;", "5,A,0,1,0,0;z.,AXFR;z. AXFR 3 0;", "5,A,0,1,0,0;z.,AXFR;z. AXFR 3 0;",
     "1 z. SOASERIAL 1 60 -1\n2 z. SOARETRY 0 60 -1\n3 h.z. A 192.0.2.1 60 7\n"),
    ("\0\a0;z.;-1", "\0\x061;z.;3", "\0\x062;z.;3",
     "\0\x183;z.;0;z. SOASERIAL 1 60\0\x173;z.;1;z. SOARETRY 0 60\0\x1c3;z.;2;h.z. A 192.0.2.1 60 7"),
    ("\0\x060;z.;1", "\0\x054;z.;", "", "")])
def test_each_framing_byte_for_byte(primary, request_, offer, confirmation, entries):
    primary()
    with socket.create_connection(("127.0.0.1", 15354), 10) as link:
        link.sendall(request_.encode())
        assert link.recv(4096).decode() == offer
        link.sendall(confirmation.encode())
        link.shutdown(socket.SHUT_WR)
        assert link.makefile(newline="").read() == entries


@pytest.mark.parametrize("framing", ["handout", "bare", "pdu", "typed"])
def test_the_largest_zone_transfers(primary, node, framing):
    primary("".join(f"h{n} A 10.0.{n >> 8}.{n & 255} 60\n" for n in range(65535)), "--shy")
    node("127.0.0.2", "z SP 127.0.0.1", "--tp2-transfer", framing)
    assert eventually(lambda: "10.0.255.254" in dnscl("127.0.0.2", "h65534.z", "A", "--timeout", 100).stdout, 60)


def frame(text):
    return len(text).to_bytes(2, "big") + text.encode()


@pytest.mark.parametrize("request_, confirmation", [(b"z.\n", b"3\n"), (frame("0;z.;-1"), frame("2;z.;3"))], ids=["bare", "typed"])
@pytest.mark.parametrize("closes_at_once", [False, True])
def test_a_transfer_counts_only_once_the_secondary_has_taken_it(primary, request_, confirmation, closes_at_once):
    server = primary(ZONE.replace("SOARETRY 0", "SOARETRY 600"))

    def pull(takes):
        with socket.create_connection(("127.0.0.1", 15354), 10) as link:
            link.sendall(request_)
            if not link.recv(4096).rstrip().endswith(b"3"):
                return False  # After a refusal the primary closes, and writing on would draw a reset.
            link.sendall(confirmation)
            if takes or not closes_at_once:
                link.recv(4096, 0 if takes else socket.MSG_PEEK)
        return True

    assert pull(takes=False)
    assert eventually(lambda: " EZ " in server.stdout) and " ZT " not in server.stdout
    assert pull(takes=True)
    assert eventually(lambda: " ZT " in server.stdout)
    assert not pull(takes=False)


def test_a_typed_secondary_may_keep_its_connection(primary):
    server = primary(ZONE.replace("SOARETRY 0", "SOARETRY 600"))
    with socket.create_connection(("127.0.0.1", 15354), 10) as link, link.makefile("rb") as stream:
        def say(text, replies=1):
            link.sendall(frame(text))
            return [stream.read(int.from_bytes(stream.read(2), "big")).decode() for _ in range(replies)]

        assert say("0;z.;-1") + say("7;z.;", 0) + say("0;z.;-1") == ["1;z.;3"] * 2
        assert say("2;z.;3", 3)[2] == "3;z.;2;h.z. A 192.0.2.1 60 7"
        assert eventually(lambda: " ZT " in server.stdout)
        assert say("0;z.;1") + say("0;z.;0") + say("0;y.;0") + say("0;z.;1") == ["4;z.;", "5;z.;", "6;y.;", "4;z.;"]
        assert server.stop() == 0
    assert server.stdout.count(" EZ ") == 3


def test_a_top_server_on_every_address_writes_every_section(serve, tmp_path):
    (tmp_path / "z.db").write_text(ZONE)
    (tmp_path / "roots").write_text("top:127.0.0.7\n")
    (tmp_path / "conf").write_text("z DB z.db\nroot ST roots\n")
    serve("--tp2-config", "conf", "--tp2-listen", "0.0.0.0", "--tp2-sections", "all", port=15354)
    assert tp2("1,Q,0,0,0,0;h.z.,A;") == "1,R+A,0,1,0,0;h.z.,A;h.z. A 192.0.2.1 60 7;;;"
    assert tp2("1,Q+R,0,0,0,0;h.typo.,A;") == "1,R,2,0,0,0;h.typo.,A;;;;"
    with socket.create_connection(("127.0.0.1", 15354), 10) as link:
        link.sendall(b"1,Q,0,0,0,0;z.,SOASERIAL;;;;")
        assert link.recv(4096).endswith(b";z. SOASERIAL 1 60;;;")


def test_the_gateway_writes_every_section_over_tcp_too(serve):
    serve("--lab", "--tp2-sections", "all")
    with socket.create_connection(("127.0.0.1", 15354), 10) as link:
        link.sendall(b"1,Q,0,0,0,0;z.,SOASERIAL;;;;")
        assert link.recv(4096).endswith(b";z.,SOASERIAL;;;;")


def test_junk_on_either_socket_costs_one_line_each(primary, tmp_path):
    server = primary()
    generator = random.Random(1)
    for _ in range(100):
        junk = bytes(generator.choice(b"\0\n\r\x1b\xff,;1Q z.") for _ in range(generator.randrange(1, 40)))
        exchange(junk, port=15354, timeout=0.02)
        with socket.create_connection(("127.0.0.1", 15354)) as link:
            link.sendall(junk)
    assert tp2("hello") == "0,R,3,0,0,0;,;"
    assert server.stop() == 0
    lines = (tmp_path / "127.0.0.1.log").read_bytes().split(b"\n")[:-1]
    assert len(lines) > 200
    assert all(re.fullmatch(rb"\d\d:\d\d:\d{4}\.\d\d:\d\d:\d\d:\d{3} [A-Z]{2} [ -~]+", line) for line in lines)


def test_output_that_nobody_reads_stops_nothing(start, tmp_path):
    (tmp_path / "conf").write_text("all LG log\n")
    os.mkfifo(tmp_path / "pipe")
    server = start(["sh", "-c", 'exec "$0" serve --tp2-config conf 1<>pipe', ROOTWALK], port=15354)
    for _ in range(1000):
        tp2("hello")
    assert server.stop() == 0
    assert (tmp_path / "log").read_text().count(" ER ") == 1000


def test_recursion_is_only_for_allowed_clients(primary, node):
    primary()
    resolver = node("127.0.0.3", "z DD 127.0.0.1", "--allow", "127.0.0.9", "--listen", "127.0.0.3")
    assert "192.0.2.1" in tp2("1,Q+R,0,0,0,0;h.z.,A;", "127.0.0.3", source="127.0.0.9")
    assert tp2("1,Q+R,0,0,0,0;h.z.,A;", "127.0.0.3") == "1,,1,0,0,0;h.z.,A;"
    assert "REFUSED" in dig("h.z", server="127.0.0.3")
    assert resolver.stop() == 0
    assert resolver.stdout.count(" EV @ recursion-refused 127.0.0.1 h.z. A: the client is outside --allow\n") == 2


def test_two_resolvers_that_ask_each_other_give_up(node):
    node("127.0.0.3", "z DD 127.0.0.4", "--timeout", 100)
    node("127.0.0.4", "z DD 127.0.0.3", "--timeout", 100)
    result = dnscl("127.0.0.3", "h.z", "A", "R")
    assert result.returncode == 1 and ",R,1,0,0,0;" in result.stdout and "could not resolve" in result.stderr


def test_check(tmp_path):
    for config in (PROJECT / "lab/tp2").glob("*.conf"):
        result = run(ROOTWALK, "check", "--strict", "--config", config)
        assert (result.returncode, result.stderr) == (0, "")
    assert "www.shop.test. 3600 IN CNAME shop.test.\n" in run(
        ROOTWALK, "check", "--zone", PROJECT / "lab/shop.zone", "--print").stdout
    (tmp_path / "z.db").write_text(ZONE + "x A nowhere 60\n", "utf-16", newline="\r\n")
    result = run(ROOTWALK, "check", "--zone", "z.db", "--print", cwd=tmp_path)
    assert result.returncode == 1 and "z.db:5: error: 'nowhere' is not an IPv4 address" in result.stderr
    assert result.stdout == re.sub(r"\d: ", "", LINES)


def test_strict_refuses_warnings_and_lenient_forms_in_every_file_of_a_configuration(tmp_path):
    lab = shutil.copytree(PROJECT / "lab/tp2", tmp_path / "lab")
    for name, line in (("duna.db", "x A 10.0.0.1"), ("roots.db", "localhost"), ("duna-sp.conf", "duna.vela ss 10.0.0.2")):
        (lab / name).write_text((lab / name).read_text() + line + "\n")
    assert run(ROOTWALK, "check", "--config", "duna-sp.conf", cwd=lab).returncode == 0
    strict = run(ROOTWALK, "check", "--config", "duna-sp.conf", "--strict", cwd=lab)
    assert strict.returncode == 1
    assert re.findall(r"^(.*): error: ", strict.stderr, re.M) == ["duna-sp.conf:9", "duna.db:27", "roots.db:4"]


def test_each_entry_that_enters_the_cache_is_logged_with_its_origin(primary, node):
    servers = {"FILE": primary(), "SP": node("127.0.0.2", "z SP 127.0.0.1\nz SS 127.0.0.9"), "OTHERS": node("127.0.0.3", "z DD 127.0.0.1")}
    assert "192.0.2.1" in tp2("1,Q+R,0,0,0,0;h.z.,A;", "127.0.0.3")
    for origin, server in servers.items():
        assert eventually(lambda: f" EV @ cache-entry {origin} h.z. A 192.0.2.1 60 7\n" in server.stdout)
    assert servers["SP"].stdout.count("cache-entry") == 3
    assert "127.0.0.2.conf:2: warning: SS is ignored: this server is itself a secondary of z." in servers["SP"].stdout


def test_entries_can_be_numbered_from_zero(primary, node):
    primary(ZONE, "--tp2-number-from", 0)
    with socket.create_connection(("127.0.0.1", 15354), 10) as link:
        link.sendall(b"z.\n")
        assert link.recv(4096) == b"3\n"
        link.sendall(b"3\n")
        assert link.makefile().read() == "0 z. SOASERIAL 1 60\n1 z. SOARETRY 0 60\n2 h.z. A 192.0.2.1 60 7\n"
    secondary = node("127.0.0.2", "z SP 127.0.0.1")
    assert eventually(lambda: " ZT " in secondary.stdout)


@pytest.mark.parametrize("options, is_logged, is_printed", [
    (["5454"], True, True), (["5454", "--shy"], True, False), (["0.0.0.0:5454"], False, False)])
def test_a_port_alone_is_said_to_be_on_loopback(serve, tmp_path, options, is_logged, is_printed):
    (tmp_path / "conf").write_text("all LG log\n")
    server = serve("--tp2-config", "conf", "--tp2-listen", *options, port=5454)
    assert server.stop() == 0
    warning = "listening on loopback only (127.0.0.1:5454)"
    assert (warning in (tmp_path / "log").read_text(), warning in server.stderr) == (is_logged, is_printed)


def test_dnscl_logs_in_debug_mode(primary):
    primary()

    def entries(text):
        return re.findall(r"^\d\d:\d\d:\d{4}\.\d\d:\d\d:\d\d:\d{3} (\w\w) ", text, re.M)

    usual = dnscl("127.0.0.1", "h.z", "A")
    assert (entries(usual.stdout), entries(usual.stderr)) == ([], ["ST", "QE", "RR", "SP"])
    assert re.search(r" RR 127.0.0.1:15354 \d+,R\+A,0,1,0,0;h.z.,A;h.z. A 192.0.2.1 60 7;\n", usual.stderr)
    assert entries(dnscl("127.0.0.1", "h.z", "A", "--log", "stdout").stdout) == ["ST", "QE", "RR", "SP"]
    assert dnscl("127.0.0.1", "h.z", "A", "--binary").stderr == dnscl("127.0.0.1", "h.z", "A", "--log", "off").stderr == ""


@pytest.mark.parametrize("pdu, status", [(b"%s,A,0,1,0,0; h.z.,A;\nh.z. A 10.0.0.1 5 -1;;", 0), (b"%s\x1b[2J\xff", 1)])
@pytest.mark.parametrize("on_a_terminal", [False, True])
def test_dnscl_prints_a_pdu_as_it_came(pdu, status, on_a_terminal):
    reading, writing = pty.openpty() if on_a_terminal else os.pipe()
    with socket.socket(type=socket.SOCK_DGRAM) as server, open(reading, "rb", 0) as output, open(writing, "wb") as sink:
        server.bind(("127.0.0.1", 15354))
        server.settimeout(30)
        client = subprocess.Popen([BUILD / "dnscl", "127.0.0.1", "h.z", "A", "--raw", "--timeout", "30000" if status == 0 else "1000"], stdout=sink)
        query, source = server.recvfrom(4096)
        sent = pdu % query.split(b",")[0]
        server.sendto(sent, source)
        assert client.wait(60) == status
        escaped = re.sub(rb"[^ -~]", lambda found: b"\\%03d" % found[0][0], sent) + b"\r\n"
        assert output.read(4096) == (escaped if on_a_terminal else sent)
