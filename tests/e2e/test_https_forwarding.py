"""Forwarding over HTTPS, to a real Unbound and to scripted servers."""

import contextlib
import json

import dns.message
import dns.rcode
import h2.config
import h2.connection
import h2.events
import pytest
from certificates import Authority
from harness import ROOTWALK, ask, dig, eventually, query, run, udp_client, values
from peers import start_unbound
from test_tls_forwarding import SERVER, TlsServer, ask_all, reply_to
from upstreams import Scripted

URL = f"https://dns.test:853/dns-query#{SERVER}"
DNS_TYPE = ("content-type", "application/dns-message")


def honest(asked):
    return 200, [DNS_TYPE], reply_to(asked).to_wire()


def speaking_http2(respond=honest, streams=None):
    """It sends GOAWAY and closes after that many streams."""

    def converse(link, server):
        http, heads = h2.connection.H2Connection(h2.config.H2Configuration(client_side=False, header_encoding="ascii")), {}
        http.initiate_connection()
        while data := link.recv(65535):
            for event in http.receive_data(data):
                if isinstance(event, h2.events.RequestReceived):
                    heads[event.stream_id] = dict(event.headers)
                if not isinstance(event, h2.events.DataReceived):
                    continue
                http.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
                server.requests.append((heads[event.stream_id], event.data))
                if not (response := respond(dns.message.from_wire(event.data))):
                    continue
                status, fields, body = response
                http.send_headers(event.stream_id, [(":status", str(status)), *fields])
                http.send_data(event.stream_id, body, end_stream=True)
                if streams and event.stream_id >= 2 * streams - 1:
                    http.close_connection(last_stream_id=event.stream_id)
                    link.sendall(http.data_to_send())
                    while link.recv(65535):
                        pass
                    return
            link.sendall(http.data_to_send())

    return converse


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def https_server(stack, authority):
    def started(converse, files=None):
        server = stack.enter_context(contextlib.closing(TlsServer(files or authority.issue("server"), converse)))
        server.context.set_alpn_protocols(["h2"])
        return server

    return started


@pytest.fixture
def forwarder(serve, authority):
    return lambda url=URL: serve("--forward", f".={url}", "--tls-ca", authority.file, "--workers", 1, "--only-upstream", "127.0.0.0/8")


@pytest.mark.parametrize("url", [f"https://dns.test/dns-query#{SERVER}", f"https://{SERVER}#dns.test", "https://127.0.0.1/dns-query"])
def test_a_real_unbound_is_asked_by_the_server_and_by_resolve(authority, forwarder, start, tmp_path, url):
    certificate, key = authority.issue("unbound")
    start_unbound(start, tmp_path, 5300, f"interface: {SERVER}@443\ninterface: 127.0.0.1@443\ntls-service-pem: {certificate}\n"
                  f'tls-service-key: {key}\nlocal-zone: z. redirect\nlocal-data: "z. A 192.0.2.7"')
    forwarder(url)
    assert ask_all(150) == [["192.0.2.7"]] * 150
    result = run(ROOTWALK, "resolve", "h.z", "--forward", f".={url}", "--tls-ca", authority.file, "--json", timeout=20)
    assert result.returncode == 0 and [hop["transport"] for hop in json.loads(result.stdout)["hops"]] == ["https"]


def test_padded_queries_with_id_0_share_a_connection_and_age_counts(https_server, forwarder):
    server = https_server(speaking_http2(lambda asked: (200, [DNS_TYPE, ("age", "100")], reply_to(asked).to_wire())))
    forwarder(f"https://dns.test:853/q?key=1#{SERVER}")
    assert ask_all(20) == [["192.0.2.1"]] * 20 and ask("later.z").answer[0].ttl == 200
    assert server.connections == 1
    assert {(head[":authority"], head[":path"], body[:2], len(body)) for head, body in server.requests} == {("dns.test:853", "/q?key=1", bytes(2), 128)}


def test_a_server_that_goes_away_now_and_then_loses_no_query(https_server, forwarder):
    server = https_server(speaking_http2(streams=3))
    forwarder()
    assert ask_all(20) == [["192.0.2.1"]] * 20 and server.connections >= 7


def test_names_that_get_no_reply_leave_streams_for_others(https_server, forwarder):
    server = https_server(speaking_http2(lambda asked: None if "slow" in str(asked.question) else honest(asked)))
    forwarder()
    with udp_client(source="127.0.0.9") as link:
        for number in range(250):
            link.send(query(f"a.slow{number}.z").to_wire())
        assert eventually(lambda: len({body[12:30] for _, body in server.requests}) == 250)
        assert values(ask("quick.z")) == ["192.0.2.1"] and server.connections >= 3


@pytest.mark.parametrize("response, words", [
    ((404, [], b"no"), "answered HTTP 404"), ((403, [], b"no"), "status of 4xx"), ((503, [], b"no"), "status of 5xx"),
    ((302, [("location", "http://127.0.0.2/")], b"go"), "redirect, which is not followed"),
    ((200, [("content-type", "text/html")], b"<html>" * 9), "something other than a DNS message"),
])
def test_an_http_error_fails_its_own_query_alone(https_server, forwarder, response, words):
    server = https_server(speaking_http2(lambda asked: response if "bad" in str(asked.question) else honest(asked)))
    forwarder()
    assert values(ask("first.z")) == ["192.0.2.1"] and words in dig("bad.z")
    assert values(ask("later.z")) == ["192.0.2.1"] and server.connections == 1


def speak_http1(link, _):
    link.recv(65535)
    link.sendall(b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n")
    link.recv(65535)


@pytest.mark.parametrize("name, converse, words", [("other.test", speaking_http2(), "certificate for another name"),
                                                   ("dns.test", speak_http1, "did not speak HTTP/2")])
def test_an_unfit_server_is_never_asked_in_clear(https_server, forwarder, authority, stack, name, converse, words):
    server = https_server(converse, authority.issue("server", name))
    clear = stack.enter_context(Scripted(SERVER))
    forwarder()
    assert words in dig("h.z") and ask("other.z").rcode() == dns.rcode.SERVFAIL
    assert not clear.names and not server.requests


def test_it_is_the_fallback_while_port_53_is_closed(https_server, serve, authority):
    https_server(speaking_http2())
    serve("--root", "127.0.0.9", "--fallback", URL, "--tls-ca", authority.file, "--only-upstream", "127.0.0.0/8")
    assert values(ask("h.z")) == ["192.0.2.1"]
