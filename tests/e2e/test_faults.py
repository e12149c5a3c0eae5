"""Bad servers, a killed process, and a machine that runs out of things."""

import contextlib
import itertools
import os
import random
import resource
import signal
import socket
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dns.flags
import dns.message
import dns.name
import dns.rcode
import dns.rrset
import pytest
from harness import IS_SANITIZED, ROOTWALK, ask, dig, eventually, query, run, udp_client, values
from upstreams import Scripted, answer, start_nsd

ROOT, SERVERS, FORGED = "11.0.0.1", ["11.0.0.2", "11.0.0.3", "11.0.0.4"], "6.6.6.6"


def true_address(name):
    return socket.inet_ntoa(b"\x0a" + zlib.crc32(str(name).encode()).to_bytes(4, "big")[1:])


def misbehaving(seed):
    """A server of `z` that drops, delays, truncates, garbles and lies, and sometimes just answers."""
    generator = random.Random(seed)

    def respond(request):
        truth, forged = answer(request, true_address(request.question[0].name), 1), answer(request, FORGED)
        match generator.randrange(12):
            case 0:
                return None
            case 1:
                return [(generator.choice([0.01, 0.2]), truth)]
            case 2:
                forged.flags |= dns.flags.TC
                return forged
            case 3:
                forged.use_edns(False)
                return forged.to_wire()[:-3]
            case 4:
                forged.id ^= 1
            case 5:
                forged.question = [dns.rrset.RRset(dns.name.from_text("other.z"), 1, 1)]
            case 6:
                truth.answer.append(dns.rrset.from_text("bank.y.", 300, "IN", "A", FORGED))
                return truth
            case 7:
                forged.set_rcode(dns.rcode.SERVFAIL)
                return forged
            case _:
                return truth
        return [(0, forged), (0, truth)]

    return respond


def usage(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]), len(list(Path(f"/proc/{pid}/fd").iterdir()))


def test_soak_gives_no_wrong_answer_and_levels_off(serve, start, stack, tmp_path):
    start_nsd(start, tmp_path, ROOT, {".": "@ NS r\nbank.y A 10.0.0.1\nz NS n.z\n" + "".join(f"n.z A {each}\n" for each in SERVERS)})
    for seed, address in enumerate(SERVERS):
        stack.enter_context(Scripted(address, misbehaving(seed)))
    server = serve("--root", ROOT, "--timeout", 100, "--workers", 2, "--cache-size", "256K", "--trace-limit", "100K")
    numbers, per_round = itertools.count(), 500 if IS_SANITIZED else 2500

    def is_answered(_):
        name = f"h{next(numbers) // 2}.z."
        reply = ask(name, timeout=30)
        assert values(reply) == ([true_address(name)] if reply.rcode() == dns.rcode.NOERROR else [])
        assert reply.rcode() in (dns.rcode.NOERROR, dns.rcode.SERVFAIL)
        return bool(reply.answer)

    usages, idle_descriptors = [], usage(server.pid)[1] + 10  # A few are opened at the first request.
    with ThreadPoolExecutor(40) as pool:
        for _ in range(5):
            assert sum(pool.map(is_answered, range(per_round))) > 0.8 * per_round
            usages.append(usage(server.pid))
    assert values(ask("bank.y")) == ["10.0.0.1"]
    # Lost tries listen for up to 10 s. After that only idle sockets are left, at most 128 for each worker.
    assert eventually(lambda: usage(server.pid)[1] <= idle_descriptors + 2 * 128), usages
    assert IS_SANITIZED or usages[-1][0] <= usages[1][0] + 1500, usages


def test_kill_9_leaves_no_partial_trace(serve, tmp_path):
    folder = tmp_path / "logs"
    for delay in range(1, 6):
        server = serve("--profile", "sharif", "--lab")
        with udp_client() as link:
            for number in range(400):
                link.send(query("shop.test", id=number % 150).to_wire())
            for _ in range(delay * 20):
                link.recv(512)
            server.stop(signal.SIGKILL)
        traces = list(folder.glob("*.txt"))
        assert traces and all(trace.read_text().count("ADDITIONAL") == 3 for trace in traces)
        assert run(ROOTWALK, "trace", "check", *traces).returncode == 0
    (folder / f".rootwalk-{server.pid}.tmp").write_text("connecting")
    serve("--profile", "sharif", "--lab")
    assert not list(folder.glob(".*"))


@pytest.mark.skipif(IS_SANITIZED, reason="sanitizers need descriptors of their own")
def test_running_out_of_descriptors_degrades_and_recovers(serve, stack):
    stack.enter_context(Scripted(ROOT))
    serve("--forward", f".={ROOT}", "--workers", 1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40)))
    with contextlib.ExitStack() as hoard:
        for _ in range(60):
            hoard.enter_context(socket.create_connection(("127.0.0.1", 15353)))
        names = (f"h{number}.z" for number in itertools.count())
        assert eventually(lambda: "out of sockets" in dig(next(names)))
        assert values(ask("localhost")) == ["127.0.0.1"]
    assert eventually(lambda: dig("+tcp", "+short", "h.z") == "192.0.2.1\n")


def test_a_disk_that_fills_up_degrades_and_recovers(serve, stack, tmp_path):
    disk = tmp_path / "logs"
    disk.mkdir()
    run("mount", "-t", "tmpfs", "-o", "size=256k", "tmpfs", disk, check=True)
    stack.callback(run, "umount", "--lazy", disk)
    server = serve("--profile", "sharif", "--lab")
    with contextlib.suppress(OSError):
        (disk / "ballast").write_bytes(bytes(1 << 20))
    for _ in range(40):
        assert dig("+qid=1", "+short", "shop.test") == "192.0.2.80\n"
    assert not (disk / "1.txt").exists()
    assert eventually(lambda: "No space left" in server.stderr)

    (disk / "ballast").unlink()
    assert dig("+qid=2", "+short", "shop.test") == "192.0.2.80\n"
    assert run(ROOTWALK, "trace", "check", disk / "2.txt").returncode == 0
    assert eventually(lambda: " id=2 " in (disk / "rootwalk.log").read_text())


def test_a_disk_that_hangs_stops_neither_replies_nor_a_shutdown(serve, tmp_path):
    server = serve("--profile", "sharif", "--lab")
    (tmp_path / "logs/rootwalk.log").unlink()
    os.mkfifo(tmp_path / "logs/rootwalk.log")  # Opening it again blocks, as on a file server that is gone.
    server.popen.send_signal(signal.SIGHUP)
    assert dig("+short", "shop.test") == "192.0.2.80\n"
    server.must_end_cleanly = False
    assert server.stop() == 1 and "the disk does not respond" in server.stderr
