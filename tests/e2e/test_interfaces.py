"""Interfaces other than a roomy loopback: a small MTU, and link-local addresses."""

import socket

import dns.flags
import dns.message
import dns.rrset
import pytest
from harness import ROOTWALK, ask, dig, exchange, query, run, values
from upstreams import Scripted, answer


def test_a_reply_too_big_for_the_interface_gets_tc(serve, stack):
    def many(request):
        reply = answer(request)
        reply.answer = [dns.rrset.from_text("big.z.", 300, "IN", "A", *(f"10.0.0.{n}" for n in range(60)))]
        return reply

    stack.enter_context(Scripted("11.0.0.1", many))
    serve("--stub", "z=11.0.0.1")
    run("ip", "link", "set", "lo", "mtu", 700, check=True)
    # Under an MTU of 1280 an interface loses its IPv6 addresses.
    stack.callback(run, "sh", "-c", "ip link set lo mtu 65536; ip address replace ::1 dev lo")
    for _ in ("a miss", "a hit", "a ready reply"):
        reply = dns.message.from_wire(exchange(query("big.z", use_edns=0, payload=1232).to_wire(), timeout=3))
        assert reply.flags & dns.flags.TC and reply.question and reply.edns == 0
    assert len(values(ask("big.z", use_edns=0, payload=1232))) == 60


@pytest.fixture
def link_local(stack):
    """fe80::53 and fe80::54, on loopback."""
    for address in ("fe80::53/64", "fe80::54/64"):
        run("ip", "address", "add", address, "dev", "lo", "nodad", check=True)
        stack.callback(run, "ip", "address", "delete", address, "dev", "lo")


@pytest.mark.parametrize("listen", ["[fe80::53%lo]:15353", "[::]:15353"])
def test_serves_on_a_link_local_address(link_local, serve, listen):
    serve("--lab", "--listen", listen, "--listen", "127.0.0.1:15353")
    for transport in ("+notcp", "+tcp"):
        assert "192.0.2.80" in dig("+short", transport, "shop.test", server="fe80::53%lo").split()
    with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as link:  # From an address that has no scope.
        link.settimeout(3)
        link.bind(("::1", 0))
        link.sendto(query("shop.test").to_wire(), ("fe80::53", 15353, 0, socket.if_nametoindex("lo")))
        assert link.recvfrom(512)[1][0] == "fe80::53"


def test_forwards_to_a_link_local_address(link_local, serve, tmp_path):
    serve("--lab", "--listen", "[fe80::54%lo]:53", "--listen", "127.0.0.1:15353")
    result = run(ROOTWALK, "resolve", "shop.test", "--forward", ".=fe80::54%lo", "--trace-file", "1.txt", cwd=tmp_path)
    assert "shop.test A 192.0.2.80" in result.stdout
    assert (tmp_path / "1.txt").read_text().startswith("connecting to fe80::54\n")


@pytest.mark.parametrize("lines, status, cause", [
    (["listen = [fe80::1%wg9]:53"], 1, "--listen: there is no network interface 'wg9'"),
    (["listen = fe80::1%wg9", "forward = z=fe80::2%wg9"], 1, "there is no network interface 'wg9'"),
    (["listen = [fe80::99%lo]:53"], 1, "cannot listen on"),
    (["listen = [2001:db8::1%wg9]:53"], 2, "is not ADDR:PORT")])
def test_an_interface_that_is_not_there_yet_is_no_bad_option(tmp_path, lines, status, cause):
    (tmp_path / "conf").write_text("\n".join(lines) + "\n")
    for options in (["--config", "conf"], ["--" + line.replace(" = ", "=") for line in lines]):
        result = run(ROOTWALK, "serve", "--lab", *options, cwd=tmp_path)
        assert result.returncode == status and cause in result.stderr


def test_but_a_bad_line_beside_it_is(tmp_path):
    (tmp_path / "conf").write_text("listen = fe80::1%wg9\nworkers = none\n")
    assert run(ROOTWALK, "serve", "--lab", "--config", "conf", cwd=tmp_path).returncode == 2
