"""Just enough of the wire format for the simulated internet, where dnspython would show in the timings."""

import socket
import struct

from internet import AAAA, CNAME, NS, SOA, A

OPT = b"\0" + struct.pack("!HHIH", 41, 1232, 0, 0)


def wire_name(name):
    return b"".join(bytes([len(label)]) + label.encode() for label in name) + b"\0"


def query(number, name, kind):
    return struct.pack("!6H", number, 0x0100, 1, 0, 0, 0) + wire_name(name) + struct.pack("!HH", kind, 1)


def question(packet):
    """The name, the type, and where the question ends."""
    labels, at = [], 12
    while length := packet[at]:
        labels.append(packet[at + 1:at + 1 + length].decode("latin-1").lower())
        at += 1 + length
    return tuple(labels), struct.unpack_from("!H", packet, at + 1)[0], at + 5


def record(name, kind, value):
    if kind in (A, AAAA):
        data = socket.inet_pton(socket.AF_INET if kind == A else socket.AF_INET6, value)
    else:
        data = wire_name(value) + (b"\0" + struct.pack("!5I", 1, 7200, 900, 604800, 300) if kind == SOA else b"")
    is_infrastructure = kind == NS or (kind != CNAME and name and name[0].startswith("ns"))
    return wire_name(name) + struct.pack("!HHIH", kind, 1, 86400 if is_infrastructure else 300, len(data)) + data


def reply(request, flags, answer, authority, additional):
    opt = OPT if request[11] else b""
    counts = 1, len(answer), len(authority), len(additional) + bool(opt)
    body = b"".join(record(*each) for each in (*answer, *authority, *additional))
    return request[:2] + struct.pack("!5H", 0x8000 | flags, *counts) + request[12:question(request)[2]] + body + opt
