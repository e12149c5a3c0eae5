"""Fills a folder for each fuzz target from the project's own examples, and from what the lab says."""

import socket
import sys
import tempfile
from pathlib import Path

import dns.message
import dns.rdatatype
import dns.zonefile
import h2.connection
from harness import BUILD, PROJECT, ROOTWALK, Process, exchange, query, run, wait_for_port
from signed_zones import HOSTS, sign
from test_master_files import FORMS, Values

NAMES = ["shop.test", "news.shop.test", "no.shop.test", "80.2.0.192.in-addr.arpa", "flaky.test"]
PROXY = b"\r\n\r\n\0\r\nQUIT\n"


def files(*patterns):
    return [file.read_bytes() for pattern in patterns for file in PROJECT.glob(pattern)]


def binary_query(name):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 5300))
        run(BUILD / "dnscl", "127.0.0.1:5300", name, "MX", "--binary", "--timeout", 1)
        return listener.recv(4096)


def from_the_lab(folder):
    with Process([ROOTWALK, "lab"], folder) as lab, Process(
            [ROOTWALK, "serve", "--profile", "sharif", "--lab"], folder) as resolver:
        wait_for_port(lab, "127.53.6.1", 15300)
        wait_for_port(resolver, "127.0.0.1", 15354)
        wire = [query(name, kind, use_edns=0).to_wire() for name in NAMES for kind in ("A", "ANY")]
        for request in wire[::2]:
            exchange(request)
        wire += [exchange(request, address=server, port=15300) for request in wire for server in ("127.53.1.1", "127.53.4.1")]
        text = [f"7,Q+R,0,0,0,0;{name}.,MX;".encode() for name in NAMES]
        binary = [binary_query(name) for name in NAMES]
        return {"wire": wire, "tp2_text": text + [exchange(each, port=15354) for each in text],
                "tp2_binary": binary + [exchange(each, port=15354) for each in binary],
                "trace_file": [run(ROOTWALK, "resolve", name, "--lab", "--trace-file", "-").stdout.encode()
                               for name in ("expired.test", "store.shop.test")] + [file.read_bytes() for file in Path(folder).glob("logs/*.txt")]}


def signed_replies(folder):
    """Each holds a zone's key and DS record beside the records that the key has signed."""
    for number, algorithm in enumerate(("RSASHA256", "ECDSAP256SHA256", "ECDSAP384SHA384", "ED25519", "ED448")):
        origin = f"z{number}."
        text, ds = sign(folder, origin, HOSTS, algorithm, options=["-3", "ab"] if number % 2 else [])
        lines = [line for line in (text + ds).splitlines() if line.split()[3:4] != ["SOA"]]
        sets = dns.zonefile.read_rrsets("\n".join(lines), default_ttl=60, rdclass=None)
        for kinds in ("DNSKEY DS MX", "NSEC NSEC3"):
            reply = dns.message.make_response(query(f"a.b.{origin}"))
            reply.answer = [each for each in sets if dns.rdatatype.to_text(each.covers or each.rdtype) in kinds.split()]
            yield reply.to_wire(max_size=65535)


def cached_entries(folder):
    with Process([ROOTWALK, "serve", "--lab", "--cache-file", "cache"], folder) as resolver:
        wait_for_port(resolver, "127.0.0.1", 15353)
        exchange(query("news.shop.test").to_wire())
    return Path(folder, "cache").read_bytes()[41:-17]


def https_dialogue():
    client = h2.connection.H2Connection()
    client.initiate_connection()
    common = [(":scheme", "https"), (":authority", "h")]
    client.send_headers(1, [(":method", "GET"), (":path", "/dns-query?dns=AAABAAABAAAAAAAAAXoAAAEAAQ"), *common], end_stream=True)
    client.send_headers(3, [(":method", "POST"), (":path", "/dns-query"), *common, ("content-type", "application/dns-message")])
    client.send_data(3, query("z", id=0).to_wire(), end_stream=True)
    client.reset_stream(1)
    return client.data_to_send()[24:]


def main():
    with tempfile.TemporaryDirectory() as folder:
        seeds = from_the_lab(folder)
        seeds["cache_file"] = [cached_entries(folder)]
        seeds["signed_reply"] = list(signed_replies(Path(folder)))
        seeds["anchors"] = [file.read_bytes() for file in Path(folder).glob("keys-*/*.key")] + [b". DS 1 8 2 (ab ; c\n)\n# d\nz\n"]
    seeds["proofs"] = [bytes([kind, 1, 2, 3, 4, 5, 1, 2, 5, 0xc3, 9, 0x15]) for kind in range(4)]
    seeds["configuration"] = [text.replace(b"/", b"_") for text in files("lab/tp2/*.conf", "lab/tp2/roots.db", "packaging/*.conf")]
    seeds["data_file"] = files("lab/tp2/*.db") + [b"@ DEFAULT 10.in-addr.reverse\n@ SOADMIN a.b@z 1\n10.0.0.1 PTR a.\n"]
    seeds["master_file"] = files("lab/*.zone") + [b"z. 1 SOA a b 1 2 3 4 5\n$GENERATE 1-4/2 h${1,3,n} MX \"$ m$$\"\n"]
    seeds["master_file"] += [f"$ORIGIN z.\n{Values(0).record(0, form)}".encode() for form in FORMS]
    seeds["trace_file"] += [text.replace(b"\x0ev=spf1", b"\x0ev\r\n}\n1") for text in seeds["trace_file"] if b"v=spf1" in text]
    seeds["proxy"] = [PROXY + b"\x20\0\0\0", PROXY + b"\x21\x12\0\x0c" + bytes(12), PROXY + b"\x21\x21\0\x24" + bytes(36)]
    seeds["http"] = [b"GET /metrics?a=b HTTP/1.1\r\nHo\xffst: h\r\n\r\n", b"POST http://h/ HTTP/1.1\r\nContent-Length: 1\r\n\r\nx",
                     b"GET /?a=%41+b HTTP/1.1\r\nHost: [::1]:1\r\nOrigin: http://[::1]:1\r\nAuthorization: Basic YTpi\r\n\r\n"]
    seeds["https"] = [https_dialogue()]
    seeds["https_forwarder"] = [b"\0\0\0\4\0\0\0\0\0\xff\0\0\x1b\1\4\0\0\0\1\x88\x0f\x10\x17application/dns-message\0\0\x0c\0\1\0\0\0\1" + bytes(12)]
    seeds["padding"] = seeds["wire"]
    seeds["control"] = [b"flush-zone a\\032b.z. json", b"me:p%40@host.z:1/2",
                        b"why a. colour last=9 client=10.0.0.0/8 type=MX result=failed", b"pause . text span=1h30m group=kids ranking=names"]
    seeds["block_list"] = [b"# c\r\n127.0.0.1 localhost\n::1%lo a.z b.z # c\n! c\n*.z\n@@||a.z^|\n||*.z^$important\na.z##.ad\n",
                           b"/^ad[0-9]+\\./$dnstype=~A|MX\n||a*.z^$denyallow=b.z,badfilter\n(^|\\.)a$;querytype=!A\n1.2.3.4 *.z a.z\n",
                           b'address=/a.z/.b.z/#\nserver:\nlocal-zone: "c.z." static\nlocal-data: "d.z A 0.0.0.0"\n']
    seeds["household"] = [b"0 m 10.0.0.1 pc *\nduid 0\n9 1 fd00::1 pc d\xff0 n 10.0.0.2 pc *\n0 m 10.0.0.1 * *", b"fc00::/7", b"[/a/b/]",
                          b"valid 1 00010d09ab\npending 2 00020d09ab 7 1",
                          b"pause 5 kids\nblock a\\032.z.\nunblock b. 7", b'rootwalk subscription 1\n5\n"a"\nb\n', b"\0\1\0\0\4\0\4\n\0\0\1"]
    seeds["policy_zone"] = [b"$TTL 1\n@ SOA a b (1 2\n3 4 5)\na CNAME .\n*.b CNAME *.c.\nd A 1.2.3.4\ne CNAME rpz-passthru.\n"
                            b"24.0.3.2.1.rpz-ip CNAME a.\n64.zz.1.rpz-ip CNAME rpz-drop.\n*.n.rpz-nsdname CNAME rpz-tcp-only.\n"]
    offer = b"1,A,0,1,0,0;z.,AXFR;z. AXFR 1 0;"
    seeds["transfer"] = [b"\xff".join(dialogue) for dialogue in (
        [b'domain: "z"\n', b"ok: 1\n"], [b"entries: 1\n", b"1: h A 10.0.0.1 60\n"],
        [b"1,Q,0,0,0,0;z.,SOASERIAL;", b"1,Q,0,0,0,0;z.,AXFR;", offer],
        [b"1,A,0,1,0,0;z.,SOASERIAL;z. SOASERIAL 2 60;", offer, b"1 h.z. A 10.0.0.1 60 -1\n"],
        [b"\0\x070;z.;-1", b"\0\x062;z.;1"], [b"\0\x061;z.;1", b"\0\x163;z.;0;h A 10.0.0.1 60"])]
    for target, samples in seeds.items():
        corpus = Path(sys.argv[1], target)
        corpus.mkdir(parents=True, exist_ok=True)
        for number, sample in enumerate(samples):
            (corpus / f"seed-{number}").write_bytes(sample)


if __name__ == "__main__":
    main()
