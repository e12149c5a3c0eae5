"""One resolver in one scene of the simulated internet. It needs a network to itself, and prints its figures."""

import asyncio
import contextlib
import json
import random
import selectors
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import dns.flags
import dns.message
import packets
from contestants import AS_SHIPPED, PORT, running
from internet import AAAA, NXDOMAIN, REFUSED, A, Internet, by_rank
from signed_internet import SignedInternet

SCENES = ("clear", "lossy", "no-ipv6", "dark", "slow")
SIGNED_SCENES = ("signed", "signed-lossy")
UNCHECKED = "rootwalk, no anchor"
WARM_UP, PATIENCE, LOOK_UPS_A_SECOND = 20, 5, 20
IP_PKTINFO, IP_FREEBIND = 8, 15


class Network:
    """Every server, behind port 53 of every address."""

    def __init__(self, scene, seed):
        self.is_signed = scene in SIGNED_SCENES
        self.internet = SignedInternet(seed) if self.is_signed else Internet(seed)
        scene = scene.removeprefix("signed-")
        self.scene, self.random = scene, random.Random(f"faults {seed}")
        addresses = self.random.sample(sorted(self.internet.round_trips), len(self.internet.round_trips))
        tenth = len(addresses) // 10 if scene == "lossy" else 0
        self.dead = {each for each in addresses if ":" in each} if scene == "no-ipv6" else set(addresses[:tenth])
        self.lame = set(addresses[tenth:tenth + tenth // 3])
        self.dark = {each for server in self.internet.hosts[2] for each in self.internet.addresses[server] if scene == "dark"}
        self.queries = self.to_dark = 0

    def end_warm_up(self):
        self.dead |= self.dark
        self.queries = self.to_dark = 0

    def is_working(self, address):
        return address not in self.dead and address not in self.lame

    def respond(self, address, request, send, round_trips=1):
        self.to_dark += address in self.dark
        self.queries += address not in self.dark
        is_lost = self.scene == "lossy" and round_trips == 1 and self.random.random() < 0.03
        if is_lost or address in self.dead or address not in self.internet.round_trips:
            return
        asked = *packets.question(request)[:2], packets.wants_dnssec(request)
        parts = (REFUSED, [], [], []) if address in self.lame else self.internet.reply(address, *asked)
        delay = self.internet.round_trips[address] * (1 + self.random.expovariate(20)) + 0.3 * (self.scene == "slow")
        asyncio.get_running_loop().call_later(round_trips * delay, send, packets.reply(request, *parts))

    def on_datagram(self, link):
        request, route, _, peer = link.recvmsg(2048, 256)
        address = socket.inet_ntop(link.family, route[0][2][8:12] if link.family == socket.AF_INET else route[0][2][:16])
        self.respond(address, request, lambda reply: link.sendmsg([reply], route, 0, peer))

    async def on_connection(self, reader, writer):
        with contextlib.closing(writer), contextlib.suppress(EOFError, OSError, asyncio.CancelledError):
            while request := await reader.readexactly(int.from_bytes(await reader.readexactly(2), "big")):
                self.respond(writer.get_extra_info("sockname")[0], request,
                             lambda reply: writer.write(len(reply).to_bytes(2, "big") + reply), round_trips=2)

    async def open(self):
        subprocess.check_call("ip -6 address add 3fff::1/128 dev lo; ip -6 route add local ::/0 dev lo", shell=True)
        ipv4, ipv6 = (socket.socket(family, socket.SOCK_DGRAM) for family in (socket.AF_INET, socket.AF_INET6))
        ipv4.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
        ipv6.setsockopt(socket.IPPROTO_IP, IP_FREEBIND, 1)
        for option in (socket.IPV6_V6ONLY, socket.IPV6_RECVPKTINFO):
            ipv6.setsockopt(socket.IPPROTO_IPV6, option, 1)
        for link in (ipv4, ipv6):
            link.bind(("", 53))
            asyncio.get_running_loop().add_reader(link, self.on_datagram, link)
        await asyncio.start_server(self.on_connection, port=53)

    def hints(self):
        return "".join(f". 86400 NS {'.'.join(server)}.\n" + "".join(
            f"{'.'.join(server)}. 86400 {'AAAA' if ':' in each else 'A'} {each}\n" for each in self.internet.addresses[server])
            for server in self.internet.servers[()])


class Clients:
    """They ask A and AAAA together, once, from many addresses."""

    def __init__(self, wants_ad):
        self.wants_ad = wants_ad
        self.loop, self.sent, self.replies = asyncio.get_running_loop(), [], {}
        self.link = socket.socket(type=socket.SOCK_DGRAM)
        self.loop.add_reader(self.link, self.on_reply)

    def look_up(self, name):
        source = [(socket.IPPROTO_IP, IP_PKTINFO, struct.pack("I4B4x", 0, 127, 0, 1, 1 + len(self.sent) % 200))]
        for number, kind in enumerate((A, AAAA), 2 * len(self.sent)):
            self.link.sendmsg([packets.query(number, name, kind)], source, 0, ("127.0.0.1", PORT))
        self.sent.append((name, self.loop.time()))

    def on_reply(self):
        packet = self.link.recv(2048)
        self.replies.setdefault(int.from_bytes(packet[:2], "big"), (self.loop.time(), packet))

    def seconds(self, internet, index):
        """Until both replies had come. A wrong, missing or unvalidated one counts as the client's whole patience."""
        (name, start), slowest = self.sent[index], 0
        end = internet.chain(name)[-1]
        for number, kind in enumerate((A, AAAA), 2 * index):
            if number not in self.replies:
                return PATIENCE
            at, reply = self.replies[number][0], dns.message.from_wire(self.replies[number][1])
            given = [str(item) for found in reply.answer if found.rdtype == kind for item in found]
            truth = 0 if end in internet.records else NXDOMAIN, [value for _, _, value in internet.find(end, kind)]
            is_right = (reply.rcode(), given) == truth and (reply.flags & dns.flags.AD or not self.wants_ad)
            slowest = max(slowest, at - start if is_right else PATIENCE)
        return min(slowest, PATIENCE)


def schedule(network, seed, seconds):
    """When each name is asked. In the dark, as many again are new names at the dark provider."""
    chance, names = random.Random(f"clients {seed}"), network.internet.names
    asked = chance.choices(names, by_rank(names), k=LOOK_UPS_A_SECOND * (WARM_UP + seconds))
    plan = [(chance.uniform(0, WARM_UP + seconds), name) for name in asked]
    for number in range(LOOK_UPS_A_SECOND * seconds if network.dark else 0):
        plan.append((chance.uniform(WARM_UP, WARM_UP + seconds), (f"new{number}", *chance.choice(network.internet.customers[2]))))
    return sorted(plan)


def figures(network, clients, plan):
    seen, first_times, counted = set(), [], 0
    for index, (at, name) in enumerate(plan):
        counted += at >= WARM_UP and not name[0].startswith("new")
        if at >= WARM_UP and name not in seen and network.internet.can_be_resolved(name, network.is_working):
            first_times.append(clients.seconds(network.internet, index))
        seen.add(name)
    return {"mean ms": 1000 * statistics.fmean(first_times), "p99 ms": 1000 * statistics.quantiles(first_times, n=100, method="inclusive")[-1],
            "failed %": 100 * first_times.count(PATIENCE) / len(first_times),
            "upstream/query": network.queries / (2 * counted), "to dark": network.to_dark}


async def simulate(resolver, scene, seed, seconds):
    network, loop = Network(scene, seed), asyncio.get_running_loop()
    validates = network.is_signed and resolver != UNCHECKED
    clients = Clients(wants_ad=validates)
    plan = schedule(network, seed, seconds)
    await network.open()
    with tempfile.TemporaryDirectory() as work, contextlib.ExitStack() as stack:
        Path(work, "hints").write_text(network.hints())
        if validates:
            Path(work, "anchor").write_text(network.internet.anchor())
        await asyncio.to_thread(stack.enter_context, running(AS_SHIPPED[resolver.replace(UNCHECKED, "rootwalk")], Path(work), cores="0,1"))
        await asyncio.sleep(3)  # Some prime before they serve, and the other simulations are still starting.
        loop.call_later(WARM_UP, network.end_warm_up)
        for at, name in plan:
            loop.call_later(at, clients.look_up, name)
        await asyncio.sleep(WARM_UP + seconds + PATIENCE)
    return figures(network, clients, plan)


if __name__ == "__main__":
    # select() waits in microseconds, where epoll rounds up to a millisecond.
    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selectors.SelectSelector())) as runner:
        print(json.dumps(runner.run(simulate(*sys.argv[1:3], *map(int, sys.argv[3:])))))
