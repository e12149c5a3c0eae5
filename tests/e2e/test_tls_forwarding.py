"""Forwarding over TLS, to a real Unbound and to scripted servers."""

import contextlib
import json
import os
import socket
import ssl
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import dns.flags
import dns.message
import dns.query
import pytest
from certificates import Authority
from harness import ROOTWALK, ask, ctl, dig, eventually, run, values
from peers import start_unbound
from upstreams import Scripted, answer

SERVER = "127.0.0.2"
ROUTE = f".=tls://{SERVER}#dns.test"


def reply_to(request):
    reply = answer(request)
    reply.flags |= dns.flags.RA
    return reply


def answer_each(link, server):
    while True:
        dns.query.send_tcp(link, reply_to(server.receive(link)))


class TlsServer:
    """On port 853. `converse(link, server)` serves one connection."""

    def __init__(self, files, converse=answer_each):
        self.converse, self.connections, self.requests = converse, 0, []
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(*files)
        self._socket = socket.create_server((SERVER, 853))
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def receive(self, link):
        self.requests.append(request := dns.query.receive_tcp(link)[0])
        return request

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=self._socket.accept()[:1], daemon=True).start()

    def _serve(self, link):
        self.connections += 1
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or a close with queries unread discards the reply.
        with contextlib.suppress(OSError, EOFError), self.context.wrap_socket(link, server_side=True) as secured:
            self.converse(secured, self)


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def tls_server(stack, authority):
    return lambda converse=answer_each, files=None: stack.enter_context(
        contextlib.closing(TlsServer(files or authority.issue("server"), converse)))


@pytest.fixture
def forwarder(serve, authority):
    return lambda *options: serve("--forward", ROUTE, "--tls-ca", authority.file, "--workers", 1,
                                  "--only-upstream", "127.0.0.0/8", *options)


def ask_all(count):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda number: values(ask(f"h{number}.z")), range(count)))


def test_a_real_unbound_is_asked_by_the_server_and_by_resolve(authority, forwarder, start, tmp_path):
    certificate, key = authority.issue("unbound")
    start_unbound(start, tmp_path, 5300, f"interface: {SERVER}@853\ntls-service-pem: {certificate}\ntls-service-key: {key}\n"
                  'local-zone: z. redirect\nlocal-data: "z. A 192.0.2.7"')
    forwarder()
    assert ask_all(30) == [["192.0.2.7"]] * 30
    result = run(ROOTWALK, "resolve", "h.z", "--forward", ROUTE, "--json", env={**os.environ, "SSL_CERT_FILE": str(authority.file)},
                 timeout=20)
    assert result.returncode == 0 and [hop["transport"] for hop in json.loads(result.stdout)["hops"]] == ["tls"]


def test_padded_queries_are_pipelined_on_one_connection(tls_server, forwarder):
    def answer_ten_in_reverse(link, server):
        for request in reversed([server.receive(link) for _ in range(10)]):
            dns.query.send_tcp(link, reply_to(request))
        answer_each(link, server)

    server = tls_server(answer_ten_in_reverse)
    forwarder("--timeout", 5000)
    assert ask_all(10) == [["192.0.2.1"]] * 10 and values(ask("later.z")) == ["192.0.2.1"]
    assert (server.connections, len(server.requests)) == (1, 11)
    assert {len(request.to_wire()) for request in server.requests} == {128}


def test_each_query_has_a_tls_record_of_its_own(tls_server, forwarder):
    sizes = []

    def answer_each_record(link, _):
        while record := link.recv(65536):
            sizes.append(len(record))
            dns.query.send_tcp(link, reply_to(dns.message.from_wire(record[2:130])))

    tls_server(answer_each_record).context.sni_callback = lambda *_: time.sleep(0.3)
    forwarder()
    assert ask_all(5) == [["192.0.2.1"]] * 5 and set(sizes) == {130}


def test_the_name_of_a_certificate_is_never_looked_up(stack, serve, authority):
    clear = stack.enter_context(Scripted("127.0.0.3"))
    serve("--forward", ".=127.0.0.3", "--forward", f"z=tls://{SERVER}#dns.test", "--tls-ca", authority.file)
    assert f"(zone z: dns.test at {SERVER} is unreachable)" in dig("h.z") and clear.names == []


def test_a_query_in_flight_outlives_its_route(tls_server, serve, authority, tmp_path):
    def answer_late(link, server):
        request = server.receive(link)
        time.sleep(1.5)
        dns.query.send_tcp(link, reply_to(request))
        answer_each(link, server)

    server = tls_server(answer_late)
    (tmp_path / "conf").write_text(f"forward = {ROUTE}\ntls-ca = {authority.file}\n")
    serve("--config", "conf", "--control", "control")
    with ThreadPoolExecutor() as pool:
        pending = pool.submit(ask, "h.z")
        assert eventually(lambda: server.requests)
        (tmp_path / "conf").write_text("forward = .=127.0.0.3\n")
        assert ctl(tmp_path, "reload").returncode == 0 and values(pending.result()) == ["192.0.2.1"]


def test_a_server_that_closes_after_each_reply_loses_no_query(tls_server, forwarder):
    def answer_once(link, server):
        dns.query.send_tcp(link, reply_to(server.receive(link)))
        link.unwrap()

    tls_server(answer_once)
    forwarder()
    assert ask_all(8) == [["192.0.2.1"]] * 8


@pytest.mark.parametrize("fault, words", [
    ({"name": "other.test"}, "a certificate for another name"),
    ({"dates": ("20200101000000Z", "20210101000000Z")}, "a certificate that has expired"),
    ({"dates": ("20900101000000Z", "20990101000000Z")}, "a certificate that is not yet valid"),
    (None, "a certificate that no trusted authority signed")])
def test_a_bad_certificate_is_named_and_nothing_goes_in_clear(stack, authority, tls_server, forwarder, tmp_path, fault, words):
    server = tls_server(files=authority.issue("bad", **fault) if fault else Authority(tmp_path, "stranger").issue("bad"))
    clear = stack.enter_context(Scripted(SERVER))
    same_port = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    same_port.bind((SERVER, 853))
    forwarder()
    assert f"dns.test at {SERVER} has {words}" in dig("h.z")
    assert ask_all(40) == [[]] * 40 and words in dig("another.z")
    assert (server.requests, clear.names) == ([], [])
    with pytest.raises(BlockingIOError):
        same_port.recv(1, socket.MSG_DONTWAIT)
    server.context.load_cert_chain(*authority.issue("good"))
    assert eventually(lambda: values(ask(f"h{time.monotonic_ns()}.z")) == ["192.0.2.1"])


def test_a_common_name_alone_does_not_count(authority, tls_server, forwarder):
    server = tls_server(files=authority.issue("dns.test", name=None))
    forwarder()
    assert "has a certificate for another name" in dig("h.z") and server.requests == []


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_session_is_resumed_until_a_reload(tls_server, forwarder, tmp_path, version):
    resumed = []

    def answer_once(link, server):
        resumed.append(link.session_reused)
        dns.query.send_tcp(link, reply_to(server.receive(link)))
        link.unwrap()

    tls_server(answer_once).context.maximum_version = version
    forwarder("--control", "control")
    assert [values(ask(name)) for name in ("a.z", "b.z", "c.z")] == [["192.0.2.1"]] * 3
    assert ctl(tmp_path, "reload").returncode == 0 and values(ask("d.z")) == ["192.0.2.1"]
    assert resumed == [False, True, True, False]


def test_a_dead_or_false_server_gives_way_to_the_next(tls_server, forwarder):
    tls_server()
    with socket.create_server(("127.0.0.3", 853)):
        forwarder("--forward", ".=tls://127.0.0.3#dns.test", "--forward", ".=tls://127.0.0.4#dns.test")
        assert [values(ask(f"h{number}.z")) for number in range(20)] == [["192.0.2.1"]] * 20


def test_a_server_that_is_away_or_speaks_no_tls_is_named(forwarder):
    forwarder()
    assert f"dns.test at {SERVER} is unreachable" in dig("h.z")
    with socket.create_server((SERVER, 853)) as plain:
        def greet():
            with contextlib.suppress(OSError), plain.accept()[0] as link:
                link.sendall(b"220 this is something else\r\n")
                time.sleep(1)

        threading.Thread(target=greet, daemon=True).start()
        assert eventually(lambda: "did not speak TLS" in dig(f"h{time.monotonic_ns()}.z"))


@pytest.mark.parametrize("options, cause", [
    (["--forward", ".=tls://127.0.0.2"], "tls://ADDR[:PORT]#NAME"), (["--stub", ROUTE], "is not ZONE=ADDR or"),
    (["--forward", ROUTE, "--forward", ".=127.0.0.3"], "both over TLS and in clear"),
    (["--forward", ROUTE, "--tls-ca", "/dev/null"], "not certificates in PEM form")])
def test_a_route_that_could_be_unsafe_is_an_error(tmp_path, options, cause):
    result = run(ROOTWALK, "serve", *options, cwd=tmp_path)
    assert result.returncode == 2 and cause in result.stderr


@pytest.mark.parametrize("dates, name, expected", [
    (("20980101000000Z", "20990101000000Z"), "dns.test", ["192.0.2.1"]), (("20980101000000Z", "20990101000000Z"), "other.test", []),
    (("20200101000000Z", "20210101000000Z"), "dns.test", [])])
def test_only_a_time_server_is_asked_of_a_forwarder_whose_certificate_is_ahead_of_the_clock(tls_server, forwarder, authority, dates, name, expected):
    server = tls_server(files=authority.issue("server", name, dates))
    forwarder("--time-server", "ntp.z")
    assert values(ask("ntp.z")) == expected and "has a certificate" in dig("other.z")
    assert [request.question[0].name.to_text() for request in server.requests] == ["ntp.z."] * len(expected)
