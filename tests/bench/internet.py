"""A made-up internet, drawn from a seed: its zones, its servers' distances, and what each server replies.

The proportions are guesses. Names are tuples of labels.
"""

import ipaddress
import itertools
import random
from collections import defaultdict

A, NS, CNAME, SOA, AAAA, DS, RRSIG, NSEC, DNSKEY = 1, 2, 5, 6, 28, 43, 46, 47, 48
AA, NXDOMAIN, REFUSED = 0x0400, 3, 5
SITES, HOSTS, CDNS, TLDS = 4000, 40, 6, ("com", "net", "org", "eu", "fr")


def by_rank(items):
    """Zipf's weights."""
    return [1 / rank for rank in range(1, len(items) + 1)]


def is_within(name, zone):
    return name[len(name) - len(zone):] == zone


class Internet:
    def __init__(self, seed):
        self.random, self.serials = random.Random(seed), itertools.count(1)
        self.round_trips = {}
        self.addresses = {}  # Of each server's name.
        self.servers = {}  # The servers' names, of each zone.
        self.records = defaultdict(dict)
        self.names = []  # What clients ask, the most popular first.
        self.add_zone((), self.fleet(("root", "net"), 6, spread=1))
        for tld in TLDS:
            self.add_zone((tld,), self.fleet(("nic", tld), 6, spread=1))
        self.hosts = [self.add_operator(f"host{rank}", max(3, 24 // rank)) for rank in range(1, HOSTS + 1)]
        self.customers = [[] for _ in self.hosts]
        self.cdns = [self.add_operator(f"cdn{number}", 4)[0][1:] for number in range(CDNS)]
        for number in range(SITES):
            self.add_site(self.domain(f"site{number}"))
        self.random.shuffle(self.names)

    def domain(self, label):
        return label, self.random.choices(TLDS, by_rank(TLDS))[0]

    def distance(self):
        return min(0.3, max(0.004, self.random.lognormvariate(-3.1, 0.9)))

    def add(self, name, kind, values):
        self.records[name][kind] = values
        while name:
            name = name[1:]
            self.records.setdefault(name, {})

    def fleet(self, domain, count, spread=0.5):
        """One operator's servers. `spread` is the share of them that stand apart from the rest."""
        home, has_ipv6 = self.distance(), spread == 1 or self.random.random() < 0.6
        names = [(f"ns{number}", *domain) for number in range(count)]
        for name in names:
            serial, place = next(self.serials), self.distance() if self.random.random() < spread else home
            self.addresses[name] = [str(ipaddress.ip_address("11.0.0.1") + 256 * serial), f"3fff:{serial:x}::1"][:1 + has_ipv6]
            for address, kind in zip(self.addresses[name], (A, AAAA)):
                self.round_trips[address] = place * self.random.uniform(0.9, 1.2)
                self.add(name, kind, [address])
        return names

    def add_zone(self, zone, servers):
        self.servers[zone] = servers
        self.add(zone, NS, servers)
        self.add(zone, SOA, servers[:1])

    def add_operator(self, label, count):
        domain = self.domain(label)
        servers = self.fleet(domain, count)
        self.add_zone(domain, servers[:3])
        return servers

    def add_site(self, site):
        count = self.random.choice([2, 2, 2, 3, 4])
        if self.random.random() < 0.1:
            self.add_zone(site, self.fleet(site, count))
        else:
            host = self.random.choices(range(HOSTS), by_rank(self.hosts))[0]
            self.add_zone(site, self.random.sample(self.hosts[host], min(count, len(self.hosts[host]))))
            self.customers[host].append(site)
        for labels in ((), ("www",), ("mail",), ("api", "eu"), ("gone",)):
            self.names.append(name := (*labels, *site))
            if labels and self.random.random() < 0.35:
                target = (f"edge{next(self.serials)}", *self.random.choice(self.cdns))
                self.add(name, CNAME, [target])
                name = target
            if name[0] != "gone":
                self.add(name, A, [str(ipaddress.ip_address("12.0.0.0") + next(self.serials))])

    def zones_above(self, name):
        """The closest first."""
        return [name[start:] for start in range(len(name) + 1) if name[start:] in self.servers]

    def addresses_of(self, zone):
        return [address for server in self.servers[zone] for address in self.addresses[server]]

    def chain(self, name):
        return [name, *self.records.get(name, {}).get(CNAME, [])]

    def can_be_resolved(self, name, is_working):
        """Whether a working server can be found for each zone on the way."""
        def is_reachable(zone):
            return any(any(map(is_working, self.addresses[server]))
                       and (not zone or is_within(server, zone[1:]) or all(map(is_reachable, self.zones_above(server)[:-1])))
                       for server in self.servers[zone])

        return all(is_reachable(zone) for link in self.chain(name) for zone in self.zones_above(link))

    def find(self, name, *kinds):
        return [(name, kind, value) for kind in kinds for value in self.records.get(name, {}).get(kind, [])]

    def glue(self, zone, holder):
        return [record for server in self.servers[zone] if is_within(server, holder) for record in self.find(server, A, AAAA)]

    def reply(self, address, name, kind, wants_dnssec=False):
        """The flags, and the three sections."""
        zones = self.zones_above(name)
        own = next((zone for zone in zones if address in self.addresses_of(zone)), None)
        if own is None:
            return REFUSED, [], [], []
        if own != zones[0]:
            child = zones[zones.index(own) - 1]
            return 0, [], self.find(child, NS), self.glue(child, own)
        if answer := self.find(name, kind) or self.find(name, CNAME):
            return AA, answer, [], self.glue(own, own) if answer[0][1] == NS else []
        return AA | (0 if name in self.records else NXDOMAIN), [], self.find(own, SOA), []
