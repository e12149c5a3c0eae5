"""Name servers for the resolver to ask: real NSD, and scripted ones."""

import contextlib
import socket
import threading

import dns.flags
import dns.message
import dns.rrset
from harness import run, wait_for_reply


def start_nsd(start, folder, address, zones, options="", has_soa=False):
    """Serves {origin: text} on port 53 of an address. SOA records are added, unless each text has its own."""
    run("ip", "address", "replace", address, "dev", "lo", check=True)
    config = (f'server:\n ip-address: {address}\n username: ""\n zonesdir: "{folder}"\n database: ""\n'
              f' pidfile: ""\n zonelistfile: "{address}.list"\n xfrdfile: ""\n xfrdir: "{folder}"\n'
              f" rrl-ratelimit: 0\n{options}remote-control:\n control-enable: no\n")
    for origin, text in zones.items():
        file = folder / f"{address}-{origin.replace('/', '_')}zone"
        soa = "" if has_soa else "@ SOA ns admin 1 3600 600 86400 60"
        file.write_text(f"$ORIGIN {origin}\n$TTL 300\n{soa}\n{text}\n")
        config += f'zone:\n name: "{origin}"\n zonefile: "{file}"\n'
    (folder / f"{address}.conf").write_text(config)
    process = start(["nsd", "-d", "-c", folder / f"{address}.conf"], address, 53, must_end_cleanly=False)
    wait_for_reply(address, 53)
    return process


def answer(request, address="192.0.2.1", ttl=300):
    """An authoritative reply that gives any name an address."""
    reply = dns.message.make_response(request)
    reply.flags |= dns.flags.AA
    reply.answer.append(dns.rrset.from_text(request.question[0].name, ttl, "IN", "A", address))
    return reply


class Scripted:
    """A UDP server on port 53. `respond` returns a message, bytes, None, or a list of (delay, those)."""

    def __init__(self, address, respond=answer):
        self.respond, self.names, self.ports, self.sources = respond, [], [], set()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self._socket.bind((address, 53))
        self._socket.settimeout(0.05)
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        self._socket.close()

    def _serve(self):
        while not self._done.is_set():
            with contextlib.suppress(TimeoutError):
                wire, client = self._socket.recvfrom(4096)
                request = dns.message.from_wire(wire)
                self.names.append(request.question[0].name.to_text())
                self.ports.append(client[1])
                self.sources.add(client[0])
                replies = self.respond(request)
                for delay, reply in replies if isinstance(replies, list) else [(0, replies)]:
                    if delay:
                        threading.Timer(delay, self._send, (reply, client)).start()
                    else:
                        self._send(reply, client)

    def _send(self, reply, client):
        if reply is not None:
            with contextlib.suppress(OSError):
                self._socket.sendto(reply if isinstance(reply, bytes) else reply.to_wire(), client)
