"""The hierarchy that the benchmarks resolve in, and the resolvers that they compare."""

import contextlib
import functools
import tempfile
import time
from pathlib import Path

from harness import ROOTWALK, Process, eventually, wait_for_port
from signed_zones import sign
from upstreams import start_nsd

ROOT, TLD, LEAF, DEAD, PORT = "11.0.0.1", "11.0.0.2", "11.0.0.3", "11.0.0.4", 15353
SIGNED_ROOT = "11.0.0.5"
ZONES = 40_000


def start_hierarchy(stack, work):
    """NSD servers on core 1: the root, `bench` with its delegations, one for all of those, and a signed root."""
    def start(argv, address, port, **options):
        process = stack.enter_context(Process(["taskset", "-c", 1, *argv], work, **options))
        wait_for_port(process, address, port)

    apex = f"bench. 1d NS ns.bench.\nns.bench. 1d A {TLD}\n"
    delegations = "".join(f"d{n:05} 1d NS ns.d{n:05}\nns.d{n:05} 1d A {LEAF}\n" for n in range(ZONES))
    minimal = " minimal-responses: yes\n"
    start_nsd(start, work, ROOT, {".": f"@ 1d NS r\nr 1d A {ROOT}\n{apex}dead NS ns.dead\nns.dead A {DEAD}"}, minimal)
    start_nsd(start, work, TLD, {"bench.": apex + delegations}, minimal)
    start_nsd(start, work, LEAF, {"bench.": f"{apex}* 1d A {LEAF}"}, minimal)
    signed, anchor = sign(work, ".", f"$TTL 1d\n@ NS r\nr A {SIGNED_ROOT}\n{apex}")
    start_nsd(start, work, SIGNED_ROOT, {".": signed}, minimal, has_soa=True)
    (work / "signed-root.ds").write_text(anchor)
    (work / "hints").write_text(f". 86400 NS r.\nr. 86400 A {ROOT}\n")


def rootwalk(*options, port=PORT, root=ROOT):
    return lambda _folder, _hints: [ROOTWALK, "serve", "--root", root, "--listen", f"127.0.0.1:{port}", "--workers", 1,
                                    "--tp2-listen", "off", "--qname-minimisation", "off", "--cache-size", "512M", *options]


def anchor_beside(hints):
    """A resolver validates if there is one."""
    anchor = hints.with_name("anchor")
    return anchor if anchor.exists() else None


def unbound(folder, hints, is_tuned=True):
    settings = {"interface": f"127.0.0.1@{PORT}", "username": '""', "chroot": '""', "pidfile": '""', "use-syslog": "no",
                "directory": folder, "root-hints": hints, "module-config": "iterator"}
    if anchor := anchor_beside(hints):
        settings |= {"module-config": '"validator iterator"', "trust-anchor-file": anchor}
    if is_tuned:
        settings |= {"do-ip6": "no", "qname-minimisation": "no", "msg-cache-size": "256m", "rrset-cache-size": "512m",
                     "infra-cache-numhosts": 200000, "outgoing-range": 900, "so-rcvbuf": "4m"}
    (folder / "conf").write_text("server:\n" + "".join(f" {key}: {value}\n" for key, value in settings.items()))
    return ["unbound", "-d", "-c", folder / "conf"]


def knot(folder, hints, is_tuned=True):
    lines = [f"net.listen('127.0.0.1', {PORT})", "trust_anchors.remove('.')",
             "modules.load('hints')", f"hints.root_file('{hints}')", "modules.unload('hints')"]
    if anchor := anchor_beside(hints):
        lines.append(f"trust_anchors.add_file('{anchor}', true)")
    if is_tuned:
        lines += ["net.ipv6 = false", "cache.size = 512 * MB", "option('NO_MINIMIZE', true)"]
    (folder / "conf").write_text("\n".join(lines))
    return ["kresd", "-n", "-c", folder / "conf", folder]


def powerdns(folder, hints, is_tuned=True):
    settings = {"config-dir": folder, "socket-dir": folder, "local-address": "127.0.0.1", "local-port": PORT,
                "hint-file": hints, "threads": 1, "dnssec": "off", "pdns-distributes-queries": "no",
                "qname-minimization": "no" if is_tuned else "yes", "security-poll-suffix": ""}
    if anchor := anchor_beside(hints):
        (folder / "lua").write_text(f"clearTA()\nreadTrustAnchorsFromFile('{anchor}', 0)\n")
        settings |= {"dnssec": "validate", "lua-config-file": folder / "lua"}
    return ["pdns_recursor", *(f"--{key}={value}" for key, value in settings.items())]


def bind(folder, hints):
    trust = ""
    if anchor := anchor_beside(hints):
        *fields, digest = anchor.read_text().split()[3:]
        trust = f'trust-anchors {{ . static-ds {" ".join(fields)} "{digest}"; }};'
    (folder / "conf").write_text(
        f'{trust} options {{ directory "{folder}"; pid-file none; session-keyfile none;'
        f' dnssec-validation {"yes" if trust else "no"};'
        f' listen-on port {PORT} {{ 127.0.0.1; }}; listen-on-v6 {{ none; }}; }};'
        f' controls {{ }}; zone "." {{ type hint; file "{hints}"; }};')
    return ["named", "-g", "-n", 1, "-c", folder / "conf"]


def default_rootwalk(_folder, hints):
    anchor = anchor_beside(hints)
    return [ROOTWALK, "serve", "--root", hints, "--listen", f"127.0.0.1:{PORT}", "--workers", 1, "--tp2-listen", "off",
            *(["--trust-anchor", anchor] if anchor else [])]


# Tuned for the cost of an answer: large caches, IPv4 alone and no minimisation.
PEERS = {"Unbound": unbound, "Knot Resolver": knot, "PowerDNS Recursor": powerdns}
# With their defaults, but for one worker, and no validation without an anchor.
AS_SHIPPED = {**{name: functools.partial(peer, is_tuned=False) for name, peer in PEERS.items()},
              "BIND": bind, "rootwalk": default_rootwalk}


class Contestant:
    def __init__(self, pid, folder, port):
        self.pid, self.folder, self.port = pid, folder, port

    def await_log(self, words):
        if not eventually(lambda: words in (self.folder / "logs/rootwalk.log").read_text(), 60):
            raise SystemExit(f"the log never said {words}")

    def cpu_seconds(self):
        """User and system time of all threads, by the process's own clock (see clock_getcpuclockid)."""
        return time.clock_gettime(~self.pid << 3 | 2)

    def peak_mb(self):
        return int(Path(f"/proc/{self.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


@contextlib.contextmanager
def running(command, work, cores="0", port=PORT):
    with tempfile.TemporaryDirectory(dir=work) as folder:
        argv = ["taskset", "-c", cores, *command(Path(folder), work / "hints")]
        with Process(argv, folder, must_end_cleanly=False) as process:
            wait_for_port(process, "127.0.0.1", port)
            yield Contestant(process.pid, Path(folder), port)
