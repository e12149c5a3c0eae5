"""Programs under test, and clients to ask them with."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from pathlib import Path

import dns.message
import dns.query

PROJECT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ROOTWALK_BUILD", PROJECT / "build")).resolve()
ROOTWALK = BUILD / "rootwalk"
IS_SANITIZED = "ROOTWALK_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()


class Process:
    """A program in a process group of its own. Ours must end cleanly, which a sanitizer's report prevents."""

    def __init__(self, argv, cwd, must_end_cleanly=True, **options):
        self._out, self._err = tempfile.TemporaryFile(), tempfile.TemporaryFile()
        self.must_end_cleanly = must_end_cleanly
        self.popen = subprocess.Popen([str(word) for word in argv], cwd=cwd, stdin=subprocess.DEVNULL,
                                      stdout=self._out, stderr=self._err, start_new_session=True, **options)
        self.pid = self.popen.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        status = self.stop()
        assert status == 0 or not self.must_end_cleanly, self.stderr

    @property
    def stdout(self):
        return os.pread(self._out.fileno(), 1 << 24, 0).decode()

    @property
    def stderr(self):
        return os.pread(self._err.fileno(), 1 << 24, 0).decode(errors="replace")

    def stop(self, sign=signal.SIGTERM):
        self.must_end_cleanly &= sign != signal.SIGKILL
        if self.popen.poll() is None:
            self.popen.send_signal(sign)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.popen.wait(15)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
        return self.popen.wait()


def eventually(condition, seconds=15):
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return result


def wait_for_port(process, address, port):
    hosts = (socket.inet_aton(address)[::-1].hex().upper(), "00000000")
    wanted = {f"{host}:{port:04X}" for host in hosts}

    def is_bound():
        return any(row.split()[1] in wanted for row in Path("/proc/net/udp").read_text().splitlines())

    eventually(lambda: is_bound() or process.popen.poll() is not None, 30)
    assert is_bound() and process.popen.poll() is None, process.stderr


def wait_for_reply(address, port):
    """Other programs bind UDP first, and reply only once all their ports are open and their files are read."""
    dns.query.udp(dns.message.make_query("version.bind", "TXT", "CH"), address, 30, port)


def run(*argv, **options):
    return subprocess.run([str(word) for word in argv], capture_output=True, text=True,
                          **{"timeout": 60, **options})


def dig(*arguments, server="127.0.0.1", port=15353):
    return run("dig", f"@{server}", "-p", port, "+tries=1", "+time=9", *arguments).stdout


def query(name, kind="A", **options):
    return dns.message.make_query(name, kind, **options)


def ask(name, kind="A", server="127.0.0.1", port=15353, source=None, timeout=10, **options):
    # A late reply from a scripted server can reach a port that is now ours.
    return dns.query.udp_with_fallback(query(name, kind, **options), server, timeout, port, source, ignore_unexpected=True)[0]


def udp_client(address="127.0.0.1", port=15353, source="127.0.0.1", timeout=10):
    link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    link.settimeout(timeout)
    link.bind((source, 0))
    link.connect((address, port))
    return link


def exchange(wire, **options):
    """The reply to raw bytes, or None."""
    with udp_client(**options) as link, contextlib.suppress(TimeoutError):
        link.send(wire)
        return link.recv(65535)
    return None


def values(reply):
    return sorted(rdata.to_text() for rrset in reply.answer for rdata in rrset)


def route(trace):
    lines = trace.read_text(errors="replace").splitlines()
    return [line.removeprefix("connecting to ") for line in lines if line.startswith("connecting to ")]


def ctl(folder, *arguments):
    """Through the socket `control` in that folder."""
    return run(ROOTWALK, "ctl", *arguments, "--control", "control", cwd=folder)


def why(folder, *arguments):
    return json.loads(ctl(folder, "why", *arguments, "--json").stdout)["requests"]


def http(path, host="127.0.0.1", port=9153):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{host}:{port}{path}", timeout=10) as page:
        return page.read().decode()


def metrics(port=9153):
    """By name and labels, without the `rootwalk_` in front."""
    return {name: float(value) for name, value in re.findall(r"^rootwalk_(\S+) (\S+)$", http("/metrics", port=port), re.M)}
