"""Master files, against BIND's reading of them."""

import base64
import random
import re
import time

import pytest
from harness import ROOTWALK, run

APEX = "$ORIGIN z.test.\n$TTL 300\n@ SOA ns h 1 2 3 4 5\n@ NS ns\nns A 192.0.2.1\n"

# Each <field> is filled in at random by the method of that name.
FORMS = """
A <ipv4>|AAAA <ipv6>|CNAME <name>|DNAME <name>|PTR <name>|NS <label>.other.|MB <name>|MG <name>|MR <name>
NULL <generic>|TYPE<unknown> <generic>|WKS <ipv4> 6 <u16> 25|WKS <ipv4> udp domain|WKS <ipv4> <u8>
HINFO <string> <string>|MINFO <name> <name>|MX <u16> <name>|TXT <string>|TXT <string> <string> word|SPF <string>
RP <name> <name>|AFSDB <u16> <name>|X25 3110<u32>|ISDN <string>|ISDN <string> <string>|RT <u16> <name>
NSAP 0x47.<hex>|NSAP-PTR <name>|PX <u16> <name> <name>|GPOS -32.6882 116.8652 <u8>.0|EID <hex>|NIMLOC <hex>
SIG <type> <u8> <u8> <u32> <date> <date> <u16> <name> <base64>|KEY 256 <u8> 8 <base64>|KEY 49152 3 8
RRSIG <type> 13 <u8> <u32> <date> <u32> <u16> . <base64>|NSEC <name> <type> <type>|CSYNC <u32> <u16>
LOC <latitude> <longitude> <altitude>|LOC <latitude> <longitude> <altitude> <size> <size> <size>|LOC 90 S 180 W 0
SRV <u16> <u16> <u16> <name>|ATMA <hex>|ATMA +1<u32>|NAPTR <u16> <u16> <string> <string> "!^.*$!a:b!" <name>
KX <u16> <name>|CERT <u16> <u16> <u8> <base64>|CERT PGP 0 RSASHA256 <base64>|SINK <u8> <u8> <u8> <base64>
APL|APL 1:<ipv4>/32 !2:<ipv6>/128 1:10.0.0.0/8 2:::/0|DS <u16> <u8> 2 <sha256>|CDS <u16> 13 2 <sha256>
DLV <u16> 8 2 <sha256>|SSHFP <u8> 2 <sha256>|DNSKEY 257 3 ED25519 <base64>|CDNSKEY 256 3 13 <base64>
IPSECKEY <u8> 0 2 . <base64>|IPSECKEY <u8> 1 2 <ipv4> <base64>|IPSECKEY <u8> 2 2 <ipv6> <base64>
IPSECKEY <u8> 3 2 <name> <base64>|DHCID <base64>|NSEC3 1 <u8> 5 <hex> <hash> <type>|NSEC3 1 0 0 - <hash>
NSEC3PARAM 1 <u8> <u16> <hex>|TLSA <u8> <u8> <u8> <hex> <hex>|SMIMEA <u8> <u8> <u8> <hex>|HIP <u8> <hex> <base64>
HIP 2 <hex> <base64> <name> <name>|TALINK <name> <name>|OPENPGPKEY <base64>|CSYNC <u32> <u16> <type> <type>
ZONEMD <u32> 1 240 <sha256>|SVCB 0 <name>|SVCB 1 <name> key<unknown>=<string> port=<u16> key9
HTTPS 1 . mandatory=port,alpn alpn="h2,a\\\\,b" no-default-alpn port=<u16> ech=<base64> ipv6hint=<ipv6>,<ipv6>
HTTPS 2 . ipv4hint=<ipv4>,<ipv4> alpn=h3 dohpath=/q{?dns}|NID <u16> <locator>|L32 <u16> <ipv4>|L64 <u16> <locator>
LP <u16> <name>|EUI48 <pair>-<pair>-<pair>-<pair>-<pair>-<pair>|EUI64 00-00-<pair>-<pair>-<pair>-<pair>-<pair>-ff
URI <u16> <u16> "x:<label>"|CAA <u8> issue <string>|CAA 0 issue ca.example|CAA 0 iodef ""
""".strip().replace("\n", "|").split("|")


class Values(random.Random):
    def number(self, bits):
        return self.choice([0, 2**bits - 1, self.getrandbits(bits), self.getrandbits(bits)])

    def escaped(self, least, most):
        odd = [self.choice(b'"$@;(). \\'), self.randrange(256)]
        return "".join(self.choice(["a", "B", "7", f"\\{self.choice(odd):03}", "\\" + chr(odd[0])])
                       for _ in range(self.randint(least, most)))

    def angle(self, most, sides):
        parts = [self.randrange(most), self.randrange(60), f"{self.randrange(60000) / 1000:.3f}"]
        return " ".join(map(str, [*parts[:self.randint(1, 3)], self.choice(sides)]))

    def field(self, kind):
        blob = self.randbytes(self.randint(1, 40))
        length = self.randrange(3) * len(blob)
        return str({
            "u8": self.number(8), "u16": self.number(16), "u32": self.number(32), "unknown": self.randint(300, 32000),
            "ipv4": ".".join(str(self.number(8)) for _ in range(4)),
            "ipv6": ":".join(f"{self.number(16):x}" for _ in range(8)),
            "label": self.escaped(1, 8), "string": f'"{self.escaped(0, 30)}"',
            "name": self.choice(["@", self.escaped(1, 8), self.escaped(1, 8) + ".other."]),
            "type": self.choice(["A", "MX", "HTTPS", "CAA", f"TYPE{self.randint(300, 65535)}"]),
            "date": time.strftime("%Y%m%d%H%M%S", time.gmtime(self.randrange(2**32))),
            "hex": blob.hex(), "sha256": self.randbytes(32).hex(), "pair": self.randbytes(1).hex(),
            "base64": base64.b64encode(blob).decode(), "hash": base64.b32hexencode(self.randbytes(20)).decode(),
            "generic": f"\\# {length} {(blob * 2)[:length].hex()}", "locator": self.randbytes(8).hex(":", 2),
            "latitude": self.angle(90, "NS"), "longitude": self.angle(180, "EW"),
            "altitude": f"{(self.number(32) - 10**7) / 100:.2f}m",
            "size": f"{self.randrange(10) * 10**self.randrange(10) / 100:.2f}m"}[kind])

    def record(self, index, form):
        owner = self.field("hash") if form.startswith("NSEC3 ") else f"{self.field('label')}.n{index}"
        return f"{owner} {self.number(31)} {re.sub(r'<([a-z0-9]+)>', lambda found: self.field(found[1]), form)}\n"


def as_rootwalk_loads(text, folder):
    (folder / "zone").write_text(text)
    result = run(ROOTWALK, "check", "--zone", folder / "zone", "--print")
    assert result.returncode == 0, result.stderr
    return result.stdout


def as_bind_loads(text, folder):
    (folder / "zone").write_text(text)
    result = run("named-checkzone", "-i", "none", "-k", "ignore", "-o", folder / "dump", "z.test", folder / "zone")
    assert result.returncode == 0, result.stdout
    return [line for line in (folder / "dump").read_text().splitlines() if not line.startswith(";")]


@pytest.mark.parametrize("seed", [*range(20), 48])
def test_every_type_means_the_same_to_bind_before_and_after_print(tmp_path, seed):
    values = Values(seed)
    text = APEX + "".join(values.record(index, form) for index, form in enumerate(FORMS * 4))
    printed = as_rootwalk_loads(text, tmp_path)
    assert len(printed.splitlines()) == 3 + 4 * len(FORMS)
    assert as_rootwalk_loads(printed, tmp_path) == printed
    assert as_bind_loads(printed, tmp_path) == as_bind_loads(text, tmp_path)


def test_generate_and_mixed_ttls_agree_with_bind(tmp_path):
    text = APEX + ('$GENERATE 0-40/7 a$ A 192.0.2.${3}\n$GENERATE 250-260 ${0,7,n}.b${-9,4,X} 60 IN PTR c${0,0,o}\\$\n'
                   '$GENERATE 15-17 ${0,1,N}.d MX "$ m$$.other."\n$GENERATE 1-2 e$ TXT "one two$"\n'
                   '$GENERATE 1-2 g$ TXT "\\"one two$\\" x"\n$GENERATE 1-2 i$ 60 IN CAA "0 issue \\"ca$.example\\""\n'
                   'f 70 A 192.0.2.1\nf 60 A 192.0.2.2\nx.other. A 192.0.2.3\n')
    assert as_bind_loads(as_rootwalk_loads(text, tmp_path), tmp_path) == as_bind_loads(text, tmp_path)
