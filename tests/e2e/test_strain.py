"""What only a real process shows: its clock after a sleep, and its size."""

import os
import re
import signal
from pathlib import Path

import dns.rcode
import pytest
from harness import IS_SANITIZED, ask, ctl, eventually, query, run, udp_client, values
from upstreams import Scripted, answer, start_nsd

ROOT = "11.0.0.1"
FORWARD = ["--forward", f".={ROOT}"]
with_own_heap = pytest.mark.skipif(IS_SANITIZED, reason="sanitizers have a heap of their own, and must be loaded first")

# SIGUSR2 stands for twelve hours of sleep, which every clock counts but the monotonic one.
SLEEPER = """
#include <dlfcn.h>
#include <csignal>
#include <ctime>
static volatile sig_atomic_t slept;
static const auto installed = std::signal(SIGUSR2, [](int) { slept = 12 * 3600; });
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  static const auto real = reinterpret_cast<int (*)(clockid_t, timespec*)>(dlsym(RTLD_NEXT, "clock_gettime"));
  const int status = real(clock, time);
  if (clock != CLOCK_MONOTONIC && clock != CLOCK_MONOTONIC_COARSE) time->tv_sec += slept;
  return status;
}
"""


def megabytes(server):
    return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[1]) / 1024


@with_own_heap
def test_ttls_run_out_while_the_machine_sleeps_also_in_the_cache_file(serve, stack, tmp_path):
    (tmp_path / "sleeper.cpp").write_text(SLEEPER)
    assert run("c++", "-shared", "-fPIC", "-o", "sleeper.so", "sleeper.cpp", cwd=tmp_path).returncode == 0
    upstream = stack.enter_context(Scripted(ROOT))
    server = serve(*FORWARD, "--cache-file", "cache", env=os.environ | {"LD_PRELOAD": str(tmp_path / "sleeper.so")})
    assert values(ask("asked.z")) == values(ask("saved.z")) == ["192.0.2.1"]
    upstream.respond = lambda request: answer(request, "192.0.2.2")
    os.kill(server.pid, signal.SIGUSR2)
    assert eventually(lambda: values(ask("asked.z")) == ["192.0.2.2"])
    assert server.stop() == 0
    saved = (tmp_path / "cache").read_bytes()
    assert b"\5asked" in saved and b"\5saved" not in saved


@with_own_heap
def test_reloads_of_a_large_hosts_file_give_their_memory_back(serve, tmp_path):
    (tmp_path / "hosts").write_text("".join(f"10.{n >> 16}.{n >> 8 & 255}.{n & 255} host{n}.lan\n" for n in range(60_000)))
    server = serve(*FORWARD, "--hosts", "hosts", "--control", "control")
    assert values(ask("host7.lan")) == ["10.0.0.7"]
    before = megabytes(server)
    for _ in range(3):
        server.popen.send_signal(signal.SIGHUP)
        assert ctl(tmp_path, "reload").returncode == 0
    assert ctl(tmp_path, "reload").returncode == 0
    assert eventually(lambda: megabytes(server) < 1.15 * before), (before, megabytes(server))


@with_own_heap
def test_a_cache_from_its_file_turns_over_in_the_same_memory(serve, start, tmp_path):
    start_nsd(start, tmp_path, ROOT, {".": "@ NS ns\n*.z TXT" + f' "{"x" * 250}"' * 4})
    sizes = []
    for prefix in ("cold", "loaded"):
        server = serve("--root", ROOT, "--qname-minimisation", "off", "--cache-size", "16M", "--cache-file", "cache")
        wire = query(f"{prefix}00000.z", "TXT", use_edns=0).to_wire()
        with udp_client() as client:
            for batch in range(400):
                for number in range(50):
                    client.send(wire.replace(b"00000", b"%05d" % (50 * batch + number)))
                for _ in range(50):
                    client.recv(2000)
        sizes.append(megabytes(server))
        assert server.stop() == 0
    assert sizes[1] < 1.2 * sizes[0], sizes


def test_a_file_may_list_many_zones_and_ranges(serve, stack, tmp_path):
    stack.enter_context(Scripted(ROOT))
    zones = "".join(f"forward = site{n}.z={ROOT}\n" for n in range(5000))
    (tmp_path / "conf").write_text(zones + "".join(f"allow = 127.{n >> 8}.{n & 255}.1\n" for n in range(5000)))
    serve("--config", "conf")
    assert values(ask("www.site4999.z", source="127.19.135.1")) == ["192.0.2.1"]
    assert ask("www.site5000.z").rcode() == dns.rcode.SERVFAIL
    assert ask("www.site1.z", source="127.19.136.1").rcode() == dns.rcode.REFUSED
