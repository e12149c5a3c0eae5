"""Zones signed by BIND's tools, and served by NSD."""

import re

import dns.edns
import dns.flags
import dns.rcode
from harness import run
from upstreams import start_nsd

ROOT, LEAVES = "11.0.0.1", "11.0.0.2"
HOSTS = f"@ NS ns\nns A {LEAVES}\nWww A 192.0.2.1\n@ MX 5 Www\n*.wild A 192.0.2.2\nhost.branch A 192.0.2.3\n"


def sign(folder, origin, text, algorithm="ECDSAP256SHA256", digest="SHA-256", options=()):
    """The whole signed zone, and its DS record."""
    home = folder / f"keys-{origin}"
    home.mkdir()
    key = run("dnssec-keygen", "-q", "-f", "KSK", "-a", algorithm, origin, cwd=home, check=True).stdout.strip()
    (home / "zone").write_text(f"$TTL 300\n@ SOA ns admin 1 3600 600 86400 60\n{text}\n$INCLUDE {key}.key\n")
    run("dnssec-signzone", "-q", "-z", "-P", "-O", "full", "-o", origin, *options, "zone", key, cwd=home, check=True)
    return (home / "zone.signed").read_text(), run("dnssec-dsfromkey", "-a", digest, f"{key}.key", cwd=home, check=True).stdout


def start_signed_hierarchy(start, folder, zones, damage=("", "")):
    """`zones` maps a top-level name to what `sign` gave. `damage` is a substitution in the signed root. Returns its anchor's file."""
    cuts = "".join(f"{name}. NS ns.{name}.\nns.{name}. A {LEAVES}\n{ds}" for name, (_, ds) in zones.items())
    root, anchor = sign(folder, ".", f"@ NS r\nr A {ROOT}\n{cuts}", "RSASHA256")
    start_nsd(start, folder, ROOT, {".": re.sub(*damage, root)}, has_soa=True)
    start_nsd(start, folder, LEAVES, {f"{name}.": text for name, (text, _) in zones.items()}, has_soa=True)
    (folder / "anchor").write_text(anchor)
    return folder / "anchor"


def verdict(reply):
    """Its code, AD, and the code of any extended error."""
    errors = [f"EDE {int(option.code)}" for option in reply.options if isinstance(option, dns.edns.EDEOption)]
    return " ".join([dns.rcode.to_text(reply.rcode()), *(["AD"] if reply.flags & dns.flags.AD else []), *errors])
