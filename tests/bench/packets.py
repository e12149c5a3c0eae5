"""Just enough of the wire format for the simulated internet, where dnspython would show in the timings."""

import socket
import struct

from internet import AAAA, CNAME, DNSKEY, DS, NS, RRSIG, SOA, A


def wire_name(name):
    return b"".join(bytes([len(label)]) + label.encode() for label in name) + b"\0"


def query(number, name, kind):
    """With RD and AD."""
    return struct.pack("!6H", number, 0x0120, 1, 0, 0, 0) + wire_name(name) + struct.pack("!HH", kind, 1)


def question(packet):
    """The name, the type, and where the question ends."""
    labels, at = [], 12
    while length := packet[at]:
        labels.append(packet[at + 1:at + 1 + length].decode("latin-1").lower())
        at += 1 + length
    return tuple(labels), struct.unpack_from("!H", packet, at + 1)[0], at + 5


def wants_dnssec(request):
    return bool(request[11] and request[question(request)[2] + 7] & 0x80)


def data_of(kind, value):
    if kind in (A, AAAA):
        return socket.inet_pton(socket.AF_INET if kind == A else socket.AF_INET6, value)
    if kind in (NS, CNAME, SOA):
        return wire_name(value) + (b"\0" + struct.pack("!5I", 1, 7200, 900, 604800, 300) if kind == SOA else b"")
    return value


def ttl_of(name, kind):
    is_infrastructure = kind in (NS, DS, DNSKEY) or (kind in (A, AAAA) and name[0].startswith("ns"))
    return 86400 if is_infrastructure else 300


def record(name, kind, value):
    data = data_of(kind, value)
    ttl = ttl_of(name, int.from_bytes(data[:2], "big") if kind == RRSIG else kind)
    return wire_name(name) + struct.pack("!HHIH", kind, 1, ttl, len(data)) + data


def reply(request, flags, answer, authority, additional):
    opt = b"\0" + struct.pack("!HHIH", 41, 1232, 0x8000 * wants_dnssec(request), 0) if request[11] else b""
    counts = 1, len(answer), len(authority), len(additional) + bool(opt)
    body = b"".join(record(*each) for each in (*answer, *authority, *additional))
    return request[:2] + struct.pack("!5H", 0x8000 | flags, *counts) + request[12:question(request)[2]] + body + opt
