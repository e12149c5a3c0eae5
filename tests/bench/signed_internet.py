"""The made-up internet with every zone signed: one P-256 key each, and NSEC. Signatures are made at first use."""

import bisect
import functools
import hashlib
import struct
import time
from collections import defaultdict

import packets
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils
from internet import AA, DNSKEY, DS, NS, NSEC, NXDOMAIN, REFUSED, RRSIG, SOA, Internet

ECDSA_P256, SHA256 = 13, 2


class Key:
    def __init__(self, zone):
        self.zone, self.secret = zone, ec.generate_private_key(ec.SECP256R1())
        point = self.secret.public_key().public_numbers()
        self.dnskey = struct.pack("!HBB", 257, 3, ECDSA_P256) + point.x.to_bytes(32, "big") + point.y.to_bytes(32, "big")
        total = sum(struct.unpack(f"!{len(self.dnskey) // 2}H", self.dnskey))
        self.tag = (total + (total >> 16)) & 0xffff
        self.ds = struct.pack("!HBB", self.tag, ECDSA_P256, SHA256) + hashlib.sha256(packets.wire_name(zone) + self.dnskey).digest()

    @functools.cache
    def signature(self, records):
        (name, kind, _), now = records[0], int(time.time())
        fields = struct.pack("!HBBIIIH", kind, ECDSA_P256, len(name), packets.ttl_of(name, kind), now + 864000, now - 7200, self.tag)
        fields += packets.wire_name(self.zone)
        ordered = sorted(records, key=lambda record: packets.data_of(*record[1:]))
        der = self.secret.sign(fields + b"".join(packets.record(*each) for each in ordered), ec.ECDSA(hashes.SHA256()))
        return name, RRSIG, fields + b"".join(number.to_bytes(32, "big") for number in utils.decode_dss_signature(der))


class SignedInternet(Internet):
    def __init__(self, seed):
        super().__init__(seed)
        self.keys = {zone: Key(zone) for zone in self.servers}
        self.chains = defaultdict(list)  # Each zone's names, with their labels reversed and in order.
        for zone, key in self.keys.items():
            self.add(zone, DNSKEY, [key.dnskey])
            if zone:
                self.chains[self.zones_above(zone)[1]].append(zone[::-1])
        for name in (name for name, kinds in self.records.items() if kinds):
            self.chains[self.zones_above(name)[0]].append(name[::-1])
        for chain in self.chains.values():
            chain.sort()

    def anchor(self):
        root = self.keys[()]
        return f". IN DS {root.tag} {ECDSA_P256} {SHA256} {root.ds[4:].hex()}\n"

    def signed(self, zone, records):
        return [*records, self.keys[zone].signature(tuple(records))]

    def nsec(self, zone, name):
        """The record at the name, or the one that spans it."""
        chain = self.chains[zone]
        after = bisect.bisect(chain, name[::-1])
        owner = chain[after - 1][::-1]
        kinds = {NS, DS} if owner != zone and owner in self.servers else set(self.records[owner])
        bits = sum(1 << (55 - kind) for kind in kinds | {RRSIG, NSEC}).to_bytes(7, "big").rstrip(b"\0")
        return owner, NSEC, packets.wire_name(chain[after % len(chain)][::-1]) + bytes([0, len(bits)]) + bits

    def reply(self, address, name, kind, wants_dnssec=False):
        if kind == DS and name and name in self.servers and address in self.addresses_of(parent := self.zones_above(name)[1]):
            return AA, self.signed(parent, [(name, DS, self.keys[name].ds)]), [], []
        flags, answer, authority, additional = super().reply(address, name, kind)
        if flags == REFUSED or not wants_dnssec:
            return flags, answer, authority, additional
        if answer:
            return flags, self.signed(self.zones_above(name)[0], answer), authority, additional
        zone = authority[0][0]
        if authority[0][1] != SOA:
            return flags, [], authority + self.signed(self.zones_above(zone)[1], [(zone, DS, self.keys[zone].ds)]), additional
        encloser = next(name[start:] for start in range(len(name) + 1) if name[start:] in self.records)
        proofs = {self.nsec(zone, each) for each in ([name, ("*", *encloser)] if flags & NXDOMAIN else [name])}
        return flags, [], self.signed(zone, authority) + [record for proof in proofs for record in self.signed(zone, [proof])], []
