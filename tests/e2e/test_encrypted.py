"""The TLS and HTTPS ports, with kdig, dig, curl, Unbound and dnsdist as clients, and some that misbehave."""

import base64
import contextlib
import signal
import socket
import ssl
import struct
import time

import dns.edns
import dns.message
import dns.query
import dns.rcode
import h2.config
import h2.connection
import h2.errors
import h2.events
import pytest
from certificates import Authority
from harness import ROOTWALK, ask, dig, eventually, metrics, query, run, values, why
from peers import start_unbound
from upstreams import Scripted, answer

ROOT = "11.0.0.1"
URL = "https://dns.test/dns-query"
DNS_TYPE = "application/dns-message"


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def upstream(stack):
    def respond(request):
        return [(1, answer(request))] if request.question[0].name[0].startswith(b"slow") else answer(request)

    return stack.enter_context(Scripted(ROOT, respond))


@pytest.fixture
def encrypted(serve, authority, upstream):
    certificate, key = authority.issue("first")
    return lambda *options: serve("--forward", f".={ROOT}", "--tls-listen", "127.0.0.1", "--https-listen", "127.0.0.1",
                                  "--tls-cert", certificate, "--tls-key", key, *options)


@pytest.fixture
def connect(stack, authority):
    def connected(port=853, protocols=(), first=b"", source="127.0.0.1"):
        context = ssl.create_default_context(cafile=authority.file)
        if protocols:
            context.set_alpn_protocols(protocols)
        link = socket.create_connection(("127.0.0.1", port), 10, (source, 0))
        link.sendall(first)
        return stack.enter_context(context.wrap_socket(link, server_hostname="dns.test"))

    return connected


def exchange_on(link, name):
    dns.query.send_tcp(link, query(name, use_edns=0))
    return dns.query.receive_tcp(link)[0]


def is_closed(link):
    """Reads until the server closes, or the link's timeout passes."""
    try:
        while link.recv(65536):
            pass
    except TimeoutError:
        return False
    except OSError:
        pass
    return True


class Http2:
    def __init__(self, link):
        self.link, self.state = link, h2.connection.H2Connection(h2.config.H2Configuration(header_encoding="ascii"))
        self.state.initiate_connection()

    def post(self, wire, end=True):
        stream = self.state.get_next_available_stream_id()
        self.state.send_headers(stream, [(":method", "POST"), (":scheme", "https"), (":authority", "dns.test"),
                                         (":path", "/dns-query"), ("content-type", DNS_TYPE)])
        self.state.send_data(stream, wire, end_stream=end)
        return stream

    def events(self):
        with contextlib.suppress(ConnectionError, ssl.SSLError):
            self.link.sendall(self.state.data_to_send())
            while arrived := self.link.recv(65536):
                yield from self.state.receive_data(arrived)

    def next(self, kind):
        return next(event for event in self.events() if isinstance(event, kind))


@pytest.mark.parametrize("client, options", [("kdig", "+tls"), ("kdig", "+https"), ("kdig", "+https +https-get"),
                                             ("dig", "+tls"), ("dig", "+https"), ("dig", "+https-get")])
def test_real_clients_verify_it_and_are_answered(encrypted, authority, client, options):
    encrypted()
    for _ in range(3):  # A miss, a hit, and a ready reply.
        result = run(client, "@127.0.0.1", f"+tls-ca={authority.file}", "+tls-hostname=dns.test", *options.split(), "+short", "h.z")
        assert (result.stdout.strip(), result.stderr) == ("192.0.2.1", "")


def test_the_history_tells_encrypted_clients_apart(encrypted, authority, tmp_path):
    encrypted("--control", "control")
    for protocol in ("tls", "https"):
        run("kdig", "@127.0.0.1", f"+tls-ca={authority.file}", "+tls-hostname=dns.test", f"+{protocol}", f"{protocol}.z")
        [told] = why(tmp_path, f"{protocol}.z")
        assert (told["request"]["protocol"], told["request"]["result"], told["hops"][0]["server"]) == (protocol, "answered", ROOT)


def curl(authority, tmp_path, *arguments, body=None):
    if body is not None:
        (tmp_path / "request").write_bytes(body)
        arguments += ("--data-binary", f"@{tmp_path}/request")
    return run("curl", "-sS", "--noproxy", "*", "--cacert", authority.file, "--resolve", "dns.test:443:127.0.0.1", "-D", "-",
               "-o", tmp_path / "reply", *arguments)


def test_curl_gets_and_posts(encrypted, authority, tmp_path):
    encrypted()
    wire = query("h.z", id=0).to_wire()
    encoded = base64.urlsafe_b64encode(wire).decode().rstrip("=")
    for arguments, body in (([f"{URL}?ct&dns={encoded}"], None), ([URL, "-H", f"content-type: {DNS_TYPE}"], wire)):
        headers = curl(authority, tmp_path, *arguments, body=body).stdout
        reply = dns.message.from_wire((tmp_path / "reply").read_bytes())
        assert values(reply) == ["192.0.2.1"] and reply.id == 0
        assert all(line in headers for line in ("HTTP/2 200", f"content-type: {DNS_TYPE}", f"max-age={reply.answer[0].ttl}\n"))


def test_a_bad_http_request_gets_its_status(encrypted, authority, tmp_path):
    encrypted()
    typed = [URL, "-H", f"content-type: {DNS_TYPE}"]
    for status, arguments, body in ((404, ["https://dns.test/"], None), (400, [URL], None), (400, [f"{URL}?dns=*"], None),
                                    (400, [f"{URL}?dns=AAAA"], None), (405, [URL, "-X", "PUT"], None), (405, [URL, "-I"], None),
                                    (415, [URL], b"x"), (400, typed, b""), (413, typed, bytes(200_000))):
        result = curl(authority, tmp_path, *arguments, body=body)
        assert result.returncode == 0 and result.stdout.startswith(f"HTTP/2 {status}"), (arguments, result.stderr)
    assert "no application protocol" in curl(authority, tmp_path, "--http1.1", URL).stderr


def test_unbound_forwards_to_it(encrypted, authority, start, tmp_path):
    encrypted()
    start_unbound(start, tmp_path, 5300, f"do-not-query-localhost: no\ntls-cert-bundle: {authority.file}\n"
                  "forward-zone:\nname: .\nforward-tls-upstream: yes\nforward-addr: 127.0.0.1@853#dns.test")
    assert [values(ask(f"h{number}.z", port=5300)) for number in range(5)] == [["192.0.2.1"]] * 5


def test_only_a_padded_request_over_an_encrypted_port_gets_padding(encrypted, connect):
    encrypted()
    padded = query("h.z", use_edns=0, options=[dns.edns.GenericOption(12, bytes(9))])
    link, http = connect(), Http2(connect(443, ["h2"]))
    for _ in range(3):
        dns.query.send_tcp(link, padded)
        assert link.recv(2) == struct.pack("!H", 468) and values(dns.message.from_wire(link.recv(468))) == ["192.0.2.1"]
    http.post(padded.to_wire())
    assert len(http.next(h2.events.DataReceived).data) == 468
    assert not exchange_on(link, "h.z").options
    assert not dns.query.tcp(padded, "127.0.0.1", 5, 15353).options


def test_a_slow_answer_holds_up_no_other(encrypted, connect):
    encrypted()
    link, http = connect(), Http2(connect(443, ["h2"]))
    dns.query.send_tcp(link, query("slow1.z"))
    assert exchange_on(link, "h.z").question[0].name.to_text() == "h.z."
    assert dns.query.receive_tcp(link)[0].question[0].name.to_text() == "slow1.z."
    slow, fast = http.post(query("slow2.z").to_wire()), http.post(query("h.z").to_wire())
    assert [http.next(h2.events.DataReceived).stream_id for _ in range(2)] == [fast, slow]


def test_allow_and_the_limits_apply(encrypted, connect):
    encrypted("--allow", "127.0.0.1", "--rate-limit", 2, "--max-connections", 4)
    assert "outside --allow" in exchange_on(connect(source="127.0.0.9"), "h.z").to_text()
    link = connect()
    assert "over --rate-limit" in "".join(exchange_on(link, "localhost").to_text() for _ in range(20))
    connect(443, ["h2"])
    connect()
    with pytest.raises(OSError):
        connect()


@pytest.mark.parametrize("is_inside", [False, True])
def test_a_proxy_header_may_stand_in_front_of_tls_or_inside_it(encrypted, connect, is_inside):
    encrypted("--proxy-from", "127.0.0.1", "--allow", "10.0.0.1")
    for client, rcode in (("10.0.0.1", dns.rcode.NOERROR), ("10.0.0.2", dns.rcode.REFUSED)):
        header = b"\r\n\r\n\0\r\nQUIT\n\x21\x11\0\x0c" + socket.inet_aton(client) + bytes(8)
        link, http = (connect(port, protocols, b"" if is_inside else header) for port, protocols in ((853, []), (443, ["h2"])))
        for each in (link, http) if is_inside else ():
            each.sendall(header)
        assert exchange_on(link, "h.z").rcode() == rcode
        http = Http2(http)
        http.post(query("h.z").to_wire())
        assert dns.message.from_wire(http.next(h2.events.DataReceived).data).rcode() == rcode
    without = connect()
    dns.query.send_tcp(without, query("h.z"))
    assert without.recv(1) == b""


def test_dnsdist_reaches_it_over_tls_with_the_clients_address(encrypted, authority, start, tmp_path):
    encrypted("--proxy-from", "127.0.0.1", "--allow", "127.0.0.0/29", "--listen", 15353)
    (tmp_path / "dnsdist.conf").write_text(
        'setSecurityPollSuffix("")\nsetLocal("127.0.0.1:5300")\nnewServer({address="127.0.0.1:853", tls="openssl", '
        f'subjectName="dns.test", caStore="{authority.file}", useProxyProtocol=true}}):setUp()\n')
    start(["dnsdist", "--supervised", "--disable-syslog", "-C", "dnsdist.conf"], port=5300, must_end_cleanly=False)
    assert eventually(lambda: dig("+short", "+time=1", "h.z", port=5300) == "192.0.2.1\n")
    assert ask("h.z", port=5300, source="127.0.0.9").rcode() == dns.rcode.REFUSED


@pytest.mark.parametrize("port", [853, 443])
def test_a_handshake_that_trickles_or_is_none_is_closed(encrypted, port):
    encrypted("--tcp-idle", 500)
    for first in (b"", b"GET / HTTP/1.1\r\n\r\n"):
        with socket.create_connection(("127.0.0.1", port), 10) as link:
            link.sendall(first)
            assert is_closed(link)
    with socket.create_connection(("127.0.0.1", port), 10) as link, pytest.raises(ConnectionError):
        for byte in b"\x16\x03\x01\x02\0\x01\0\x01\xfc" + bytes(100):
            link.sendall(bytes([byte]))
            time.sleep(0.1)


def test_an_unfinished_request_does_not_hold_a_connection(encrypted, connect):
    encrypted("--tcp-idle", 500)
    http = Http2(connect(443, ["h2"]))
    http.post(b"x", end=False)
    assert http.next(h2.events.ConnectionTerminated).error_code == 0 and is_closed(http.link)


def test_a_flood_of_cancelled_streams_ends_its_connection_alone(encrypted, connect, upstream, tmp_path):
    encrypted()
    http = Http2(connect(443, ["h2"]))
    for number in range(1500):
        http.state.reset_stream(http.post(query(f"slow{number}.z").to_wire()))
    assert all(event.error_code == h2.errors.ErrorCodes.ENHANCE_YOUR_CALM for event in http.events()
               if isinstance(event, h2.events.ConnectionTerminated))
    assert eventually(lambda: "a flood of HTTP/2 streams" in (tmp_path / "logs/rootwalk.log").read_text())
    assert len(set(upstream.names)) <= 100
    assert values(exchange_on(connect(), "h.z")) == ["192.0.2.1"]


def test_headers_that_expand_without_end_close_their_connection(encrypted, connect):
    encrypted()
    http = Http2(connect(443, ["h2"]))
    head = [(":method", "GET"), (":scheme", "https"), (":authority", "dns.test"), (":path", "/dns-query")]
    http.state.send_headers(1, head + [("x-filler", "x" * 3000)] * 1000, end_stream=True)  # A byte each, but for the first.
    assert http.next(h2.events.ConnectionTerminated).error_code == h2.errors.ErrorCodes.ENHANCE_YOUR_CALM


def test_a_client_gets_large_replies_no_faster_than_it_takes_them(encrypted, connect, tmp_path):
    strings = " ".join(["x" * 255] * 200)
    (tmp_path / "big").write_text(f"$ORIGIN big.\n$TTL 1\n@ SOA a b 1 2 3 4 5\n@ NS a.\n@ TXT {strings}\n")
    encrypted("--local-zone", "big", "--metrics", 9153, "--tcp-idle", 2000)

    def ask_a_hundred():
        client = Http2(connect(443, ["h2"]))
        for _ in range(100):
            client.post(query("big", "TXT").to_wire())
        return client

    reading = ask_a_hundred()
    ended = 0
    for event in reading.events():
        if isinstance(event, h2.events.DataReceived):
            reading.state.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
            reading.link.sendall(reading.state.data_to_send())
        if (ended := ended + isinstance(event, h2.events.StreamEnded)) == 100:
            break
    assert ended == 100 and 0 < sum(isinstance(event, h2.events.ResponseReceived) for event in ask_a_hundred().events()) < 6
    assert metrics()["https_requests_total"] < 106


def test_a_reload_takes_a_new_certificate_but_no_broken_one(encrypted, authority, connect, tmp_path):
    def subject():
        return connect().getpeercert()["subject"][0][0][1]

    server = encrypted("--control", "control")
    old = connect()
    certificate, key = authority.issue("second")
    certificate.replace(tmp_path / "first.pem")
    refused = run(ROOTWALK, "ctl", "reload", "--control", tmp_path / "control")
    assert refused.returncode == 1 and "first.key: error: not the key of the first certificate" in refused.stderr
    assert subject() == "first"
    key.replace(tmp_path / "first.key")
    server.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: subject() == "second")
    assert values(exchange_on(old, "h.z")) == ["192.0.2.1"]


def test_bad_options_and_files_are_named(authority, tmp_path):
    certificate, key = authority.issue("first")
    run("openssl", "pkey", "-in", key, "-aes128", "-passout", "pass:secret", "-out", tmp_path / "locked", check=True)
    for options, cause in (([], "need --tls-cert and --tls-key"),
                           (["--tls-cert", "nowhere", "--tls-key", key], "nowhere: error: No such file"),
                           (["--tls-cert", key, "--tls-key", key], "not a usable certificate"),
                           (["--tls-cert", certificate, "--tls-key", "locked"], "without a passphrase"),
                           (["--tls-cert", certificate, "--tls-key", key, "--profile", "sharif"], "the standard profile")):
        result = run(ROOTWALK, "serve", "--lab", "--tls-listen", 853, *options, cwd=tmp_path)
        assert result.returncode == 2 and cause in result.stderr and result.stderr.count("\n") == 1
