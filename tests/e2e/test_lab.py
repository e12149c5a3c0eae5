"""The offline hierarchy as servers of their own."""

import re
import shutil
import signal

import pytest
from harness import BUILD, PROJECT, ROOTWALK, dig, eventually, run

SHOP = {"server": "127.53.4.1", "port": 15300}


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(PROJECT / "lab", tmp_path / "my lab")


def append(file, text):
    file.write_text(file.read_text() + text)


def test_a_large_answer_is_truncated_and_whole_over_tcp(start, copy):
    append(copy / "shop.zone", "".join(f"big A 10.0.0.{n}\n" for n in range(100)))
    start([ROOTWALK, "lab", copy], "127.53.4.1", 15300)
    assert " tc " in dig("+ignore", "big.shop.test", **SHOP)
    assert len(dig("+short", "big.shop.test", **SHOP).split()) == 100


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_load_as_windows_saves_them(start, copy, encoding):
    for file in (copy / "shop.zone", copy / "servers.conf"):
        file.write_text(file.read_text(), encoding, newline="\r\n")
    start([ROOTWALK, "lab", copy], "127.53.4.1", 15300)
    assert dig("+short", "x.users.shop.test", **SHOP) == "192.0.2.100\n"


def test_a_bad_file_is_named_with_its_line(copy):
    lines = (copy / "blog.zone").read_text().count("\n")
    append(copy / "blog.zone", "h A 1.2.3\n")
    result = run(ROOTWALK, "lab", copy)
    assert result.returncode == 1
    assert f"blog.zone:{lines + 1}: error: bad A data: '1.2.3' is not an IPv4 address" in result.stderr


def test_sighup_takes_good_files_and_keeps_the_old_data_after_bad_ones(start, copy):
    lab = start([ROOTWALK, "lab", copy], "127.53.4.1", 15300)
    append(copy / "shop.zone", "new A 192.0.2.7\n")
    lab.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: dig("+short", "new.shop.test", **SHOP) == "192.0.2.7\n")
    append(copy / "shop.zone", "new A 192.0.2.8\nbroken\n")
    lab.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: "keeping the old data" in lab.stderr and "shop.zone:" in lab.stderr)
    assert dig("+short", "new.shop.test", **SHOP) == "192.0.2.7\n"


def test_reloading_a_lab_empties_the_cache(serve, copy, tmp_path):
    append(copy / "blog.zone", "x.other. A 192.0.2.7\n")
    server = serve("--lab-dir", copy)
    assert eventually(lambda: "warning: x.other. is outside the zone" in server.stderr)
    for _ in range(3):
        assert "NXDOMAIN" in dig("new.shop.test")
    append(copy / "shop.zone", "new A 192.0.2.7\n")
    server.popen.send_signal(signal.SIGHUP)
    assert eventually(lambda: "reloaded" in (tmp_path / "logs/rootwalk.log").read_text())
    assert dig("+short", "new.shop.test") == "192.0.2.7\n"


def test_only_do_brings_dnssec_records_and_the_printed_anchor_validates(start, serve, tmp_path):
    lab = start([ROOTWALK, "lab"], "127.53.7.1", 15300)
    for server, name in [("127.53.1.1", "secure.test"), ("127.53.7.1", "secure.test"), ("127.53.7.1", "no.secure.test")]:
        assert not re.search(r"RRSIG|NSEC|DNSKEY|\sDS\s", dig("ANY", name, server=server, port=15300))
        assert "RRSIG" in dig("+dnssec", "ANY", name, server=server, port=15300)
    (tmp_path / "anchor").write_text(eventually(lambda: re.search(r"^\. DS .*\n", lab.stderr, re.M))[0])
    serve("--root", "127.53.0.1", "--upstream-port", 15300, "--only-upstream", "127.0.0.0/8", "--trust-anchor", "anchor")
    assert " ad;" in dig("secure.test")


def test_a_mistyped_way_of_signing_is_named(copy):
    append(copy / "servers.conf", "shop.test shop.zone 127.53.7.1 expierd\n")
    assert "'expierd' is not a loopback address, nor one of signed, expired" in run(ROOTWALK, "lab", copy).stderr


def test_the_gateway_gives_no_bogus_value_or_extra(serve, copy):
    append(copy / "secure.zone", "@ MX 1 mail\nmail A 192.0.2.7\n")
    append(copy / "missing-signature.zone", "@ MX 1 mail\nmail A 192.0.2.66\n")
    serve("--lab-dir", copy, port=15354)

    def gateway(*question):
        return run(BUILD / "dnscl", "127.0.0.1:15354", *question).stdout

    assert "192.0.2.12" not in gateway("expired.test", "A")
    assert all(part in gateway("secure.test", "MX") for part in ("mail.secure.test. A 192.0.2.7", "ns.secure.test. A 127.53.7.1"))
    unsigned_addresses = gateway("missing-signature.test", "MX")
    assert "MX mail.missing-signature.test." in unsigned_addresses and "test. A " not in unsigned_addresses
