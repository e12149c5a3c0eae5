"""Benchmarks. The resolver has core 0; the load and the name servers share core 1.

Each figure is a median of the rounds. Only ratios within one run carry over to other machines.
"""

import argparse
import contextlib
import os
import random
import resource
import signal
import socket
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import dns.rcode
import network
from contestants import DEAD, PEERS, PORT, SIGNED_ROOT, ZONES, rootwalk, running, start_hierarchy, unbound
from harness import BUILD, ROOTWALK, ask, metrics, query, udp_client

NEW_ZONES, ONE_ZONE, HOT_NAMES, FOREVER = "h.d{:05}.bench", "h{:07}.d00000.bench", 10_000, 10**9


def load(server, pattern, names, count=FOREVER, seconds=2, rate=0, protocol="dns", sockets=1):
    cpu, start = server.cpu_seconds(), time.monotonic()
    argv = ["taskset", "-c", 1, BUILD / "load", protocol, server.port, pattern, names, count, seconds, rate, sockets]
    sent, _, good, p50, p99 = map(float, subprocess.check_output([str(word) for word in argv]).split())
    if good < 0.999 * sent:
        raise SystemExit(f"only {good:.0f} of {sent:.0f} queries were answered")
    return {"us": 1e6 * (server.cpu_seconds() - cpu) / good, "qps": good / (time.monotonic() - start),
            "p50": p50, "p99": p99}


def fill(server, pattern, names):
    return load(server, pattern, names, count=names, seconds=300)


def hits(server, **options):
    fill(server, NEW_ZONES, HOT_NAMES)
    return load(server, NEW_ZONES, HOT_NAMES, **options)


def peers(work):
    for name, command in {**PEERS, "rootwalk": rootwalk()}.items():
        with running(command, work) as server:
            yield f"miss, us: {name}", fill(server, NEW_ZONES, ZONES)["us"]
            yield f"hit, us: {name}", hits(server)["us"]
            yield f"peak MB: {name}", server.peak_mb()
    for name, tracing in (("rootwalk", "all"), ("without its file", "off")):
        with running(rootwalk("--profile", "sharif", "--trace", tracing), work) as server:
            yield f"Sharif walk, us: {name}", fill(server, NEW_ZONES, HOT_NAMES)["us"]


def peer_ratios(median):
    def best(kind):
        return min(median[f"{kind}: {name}"] for name in PEERS)

    yield "hit / best peer", median["hit, us: rootwalk"] / best("hit, us"), 0.65
    yield "miss / best peer", median["miss, us: rootwalk"] / best("miss, us"), 0.6
    yield "Sharif walk / best peer's miss", median["Sharif walk, us: rootwalk"] / best("miss, us"), 1.1
    yield "memory / best peer", median["peak MB: rootwalk"] / best("peak MB"), 1


def in_turns(servers, kind, count, burst):
    """The servers run at once and take turns, since the machine's speed drifts by more than they differ."""
    costs = [{name: burst(server, turn)["us"] for name, server in servers.items()} for turn in range(count)]
    return [(f"{kind}, us: {name}", statistics.fmean(cost[name] for cost in costs)) for name in servers]


def new_zones(server, turn):
    return fill(server, f"h.d{turn:02}{{:03}}.bench", 1000)


def history(work):
    @contextlib.contextmanager
    def pair(*options, **where):
        with contextlib.ExitStack() as stack:
            yield {name: stack.enter_context(running(
                rootwalk(*options, "--control", "control", "--history", size, port=port, **where), work, port=port))
                for name, size, port in (("off", "off", PORT), ("on", "16M", PORT + 1))}

    with pair() as servers:
        yield from in_turns(servers, "miss", ZONES // 1000, new_zones)
        for server in servers.values():
            fill(server, NEW_ZONES, HOT_NAMES)  # It makes the replies ready.
        yield from in_turns(servers, "hit", 30, lambda server, _: load(server, NEW_ZONES, HOT_NAMES, count=20_000))
        yield from ((f"peak MB: {name}", server.peak_mb()) for name, server in servers.items())
    with pair("--trust-anchor", work / "signed-root.ds", root=SIGNED_ROOT) as servers:
        yield from in_turns(servers, "validating miss", 40, lambda server, turn: fill(server, f"t{turn}{ONE_ZONE}", 2000))
    with pair("--profile", "sharif") as servers:
        yield from in_turns(servers, "Sharif walk", 10, new_zones)


def history_ratios(median):
    for kind in ("hit", "miss", "validating miss", "Sharif walk"):
        yield f"{kind}, with history / without", median[f"{kind}, us: on"] / median[f"{kind}, us: off"], 1.1


def zone_text(kind, records):
    if kind == "TP2":
        return "@ DEFAULT bench.\n@ NS n1 60\n@ NS n2 60\nn1 A 10.0.0.1 60\nn2 A 10.0.0.2 60\n" + "".join(
            f"h{n:07}.d00000 A 10.0.0.3 60\n" for n in range(records))
    return "$ORIGIN bench.\n$TTL 60\n@ SOA n1 a 1 2 3 4 5\n@ NS n1\n" + "".join(
        f"h{n:07} A 10.0.0.3\n" for n in range(records))


def tp2(work):
    def primary(folder, _hints):
        (folder / "db").write_text(zone_text("TP2", HOT_NAMES))
        (folder / "conf").write_text("bench DB db\nall LG log\n")
        return [ROOTWALK, "serve", "--tp2-config", "conf", "--tp2-listen", f"127.0.0.1:{PORT}", "--shy"]

    with running(rootwalk(), work) as server:
        yield "cache hit, us", hits(server)["us"]
    for protocol in ("text", "binary"):
        with running(primary, work) as server:
            yield f"TP2 {protocol}, logged, us", load(server, ONE_ZONE, HOT_NAMES, protocol=protocol)["us"]


def tp2_ratios(median):
    for protocol in ("text", "binary"):
        yield f"TP2 {protocol} / cache hit", median[f"TP2 {protocol}, logged, us"] / median["cache hit, us"], 2


def seconds_to_load(file):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run([ROOTWALK, "check", "--zone", file], check=True, capture_output=True)
    return used() - before


def scale(work):
    with running(rootwalk("--cache-size", "512M"), work) as server:
        yield "MB when idle", server.peak_mb()
        for names in (100_000, 1_000_000):
            fill(server, ONE_ZONE, names)
            yield f"MB with {names:,} names asked once", server.peak_mb()
            first_hits = fill(server, ONE_ZONE, names)  # These make the replies ready.
            yield f"first hit among {names:,}, us", first_hits["us"]
            yield f"hit among {names:,}, us", load(server, ONE_ZONE, names, seconds=3)["us"]
        yield "MB with 1,000,000 names asked again", server.peak_mb()
    with running(rootwalk("--cache-size", "64M"), work) as server:
        fill(server, ONE_ZONE, 1_000_000)
        yield "MB after 1,000,000 names through a 64M cache", server.peak_mb()
    for kind in ("TP2", "master"):
        for records in (65_000, 650_000):
            (work / "zone").write_text(zone_text(kind, records))
            yield f"load {records:,} {kind} records, s", seconds_to_load(work / "zone")


def scale_ratios(median):
    yield "hit, ten times the names", median["hit among 1,000,000, us"] / median["hit among 100,000, us"], 1.5
    yield "memory over idle / --cache-size", (
        median["MB after 1,000,000 names through a 64M cache"] - median["MB when idle"]) / 64, 1.25
    for kind in ("TP2", "master"):
        yield f"{kind} load, ten times the records", (
            median[f"load 650,000 {kind} records, s"] / median[f"load 65,000 {kind} records, s"]), None


@contextlib.contextmanager
def walks_waiting(count):
    """Keeps walks waiting on a server that never replies."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as dead, udp_client(source="127.0.0.2") as client:
        dead.bind((DEAD, 53))
        for number in range(count):
            client.send(query(f"h{number}.dead").to_wire())
        time.sleep(0.3)
        yield


def latency(work):
    with running(rootwalk("--timeout", 6000), work) as server:
        half = int(hits(server)["qps"] / 2)
        yield "half load, queries a second", half
        for state, waiting in (("", 0), (", 5,000 walks waiting", 5000)):
            with walks_waiting(waiting):
                figures = load(server, NEW_ZONES, HOT_NAMES, rate=half)
            yield from ((f"{key}{state}, us", figures[key]) for key in ("p50", "p99"))


def workers(work):
    for count in (1, 2):
        with running(rootwalk("--workers", count), work, cores="0,1") as server:
            figures = hits(server, sockets=8)
            yield from ((f"{count} worker(s), {key}", figures[key]) for key in ("qps", "us"))


def write_lists(work, count):
    """The same names as a hosts file, a policy zone and Unbound's local zones. They are 24 characters on average."""
    chance = random.Random(1)
    names = [f"{chance.getrandbits(4 * chance.randint(2, 14)):x}.ads{number}.{chance.choice(('com', 'net', 'info'))}" for number in range(count)]
    (work / "list").write_text("".join(f"0.0.0.0 {name}\n" for name in names))
    (work / "rpz").write_text("$TTL 60\n@ SOA a b 1 2 3 4 5\n@ NS a\n" + "".join(f"{name} CNAME .\n" for name in names))
    (work / "zones").write_text("".join(f'local-zone: "{name}" always_nxdomain\n' for name in names))
    return names[-1]


def lists(work):
    def unbound_with(lines):
        def command(folder, hints):
            argv = unbound(folder, hints)
            (folder / "conf").write_text((folder / "conf").read_text() + lines)
            return argv

        return command

    last = write_lists(work, 2_000_000)
    for name, command in {"Unbound --block": unbound_with(f"include: {work}/zones\n"),
                          "Unbound --rpz": unbound_with(f'module-config: "respip iterator"\nrpz:\nname: rpz\nzonefile: {work}/rpz\n'),
                          "rootwalk --rpz": rootwalk("--rpz", work / "rpz"),
                          "rootwalk --block": rootwalk("--block", work / "list"), "rootwalk": rootwalk()}.items():
        start = time.monotonic()
        with running(command, work) as server:
            if name != "rootwalk":
                if ask(last, timeout=120).rcode() != dns.rcode.NXDOMAIN:
                    raise SystemExit(f"{name} does not block {last}")
                yield f"start, s: {name}", time.monotonic() - start
                yield f"peak MB: {name}", server.peak_mb()
            if name == "rootwalk --block":
                os.kill(server.pid, signal.SIGHUP)
                server.await_log("reloaded")
                yield f"peak MB of a reload: {name}", server.peak_mb()
            if name in ("rootwalk --block", "rootwalk"):
                yield f"miss, us: {name}", fill(server, NEW_ZONES, ZONES)["us"]
                yield f"hit, us: {name}", statistics.median(hits(server)["us"] for _ in range(5))


def list_ratios(median):
    for name in ("rootwalk --block", "rootwalk --rpz"):
        yield f"start / Unbound: {name}", median[f"start, s: {name}"] / median[f"start, s: {name.replace('rootwalk', 'Unbound')}"], 0.2
        yield f"peak MB: {name}", median[f"peak MB: {name}"], 130
    for kind, target in (("hit", 1.1), ("miss", None)):
        yield f"{kind} / without lists", median[f"{kind}, us: rootwalk --block"] / median[f"{kind}, us: rootwalk"], target


def write_expressions(work, count):
    """In the shapes that published ones have."""
    chance = random.Random(1)
    shapes = (r"/^{}[0-9]+[_.-]/", r"/(^|\.){}\.(com|net)$/", r"/^(.+[_.-])?{}s?[0-9]*[_.-]/", r"/{}[a-z]{{2,4}}\.info$/")
    (work / "expressions").write_text("".join(
        chance.choice(shapes).format("".join(chance.choices("abcdefghijklmnopqrstuvwxyz", k=chance.randint(5, 9)))) + "\n" for _ in range(count)))


def home(work):
    """The load comes from the last of five groups that share the large list. The CPU time includes the query log's."""
    write_lists(work, 2_000_000)
    write_expressions(work, 1000)
    options = ["--block", work / "expressions", "--state-dir", "state", "--query-log", "7d", "--control", "control", "--metrics", 9153]
    for number in range(5, 0, -1):
        options += ["--group", f"g{number}=127.0.0.{number}", "--group-block", f"g{number}={work}/list"]
    with running(rootwalk(), work) as plain, running(rootwalk(*options, port=PORT + 1), work, port=PORT + 1) as full:
        servers = {"plain": plain, "household": full}
        ask("localhost", port=full.port)
        if metrics()["block_rules"] < 2_000_990:
            raise SystemExit("the lists are not loaded")
        yield "peak MB of the start", full.peak_mb()
        yield from in_turns(servers, "miss", ZONES // 1000, new_zones)
        for server in servers.values():
            fill(server, NEW_ZONES, HOT_NAMES)  # It makes the replies ready.
        yield from in_turns(servers, "hit", 4, lambda server, _: load_until_logged(server))
        yield "requests lost to the query log", metrics()["query_log_lost_total"]
        yield "peak MB under load", full.peak_mb()


def load_until_logged(server):
    cpu, count = server.cpu_seconds(), 800_000
    load(server, NEW_ZONES, HOT_NAMES, count=count, seconds=60)
    time.sleep(2.5)
    return {"us": 1e6 * (server.cpu_seconds() - cpu) / count}


def home_ratios(median):
    for kind, target in (("hit", 1.25), ("miss", None)):
        yield f"{kind}, household / plain", median[f"{kind}, us: household"] / median[f"{kind}, us: plain"], target
    yield "peak MB of the start", median["peak MB of the start"], 130


SUITES = {"peers": (peers, peer_ratios), "history": (history, history_ratios), "tp2": (tp2, tp2_ratios),
          "scale": (scale, scale_ratios),
          "lists": (lists, list_ratios), "home": (home, home_ratios), "latency": (latency, None), "workers": (workers, None)}


def report(name, work, rounds):
    measure, ratios = SUITES[name]
    samples = defaultdict(list)
    for _ in range(rounds):
        for label, value in measure(work):
            samples[label].append(value)
    median = {label: statistics.median(values) for label, values in samples.items()}
    print(f"\n{name}")
    for label, values in samples.items():
        print(f"  {label:48}{median[label]:12.2f}   ({min(values):.2f} to {max(values):.2f})")
    for label, ratio, target in ratios(median) if ratios else ():
        verdict = f"   target {target}: {'met' if ratio <= target else 'MISSED'}" if target else ""
        print(f"  {label:48}{ratio:12.2f}{verdict}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}, network, signed, micro; default: all")
    options = parser.parse_args()
    if unknown := set(options.suites) - {*SUITES, "network", "signed", "micro"}:
        parser.error(f"no such suite: {', '.join(unknown)}")
    if subprocess.check_output(["ip", "route", "show", "default"]).strip():
        parser.error("this network reaches the outside: use tests/bench/run.sh")
    with contextlib.ExitStack() as stack:
        work = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        start_hierarchy(stack, work)
        for name in options.suites or [*SUITES, "network", "signed", "micro"]:
            if name == "micro":
                subprocess.check_call([BUILD / "micro"])
            elif name in ("network", "signed"):
                network.report(range(1, options.rounds + 1), signed=name == "signed")
            else:
                report(name, work, options.rounds)


if __name__ == "__main__":
    main()
