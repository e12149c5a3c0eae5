"""International names and URLs, wherever a name is typed."""

import json
import os
import urllib.parse

import pytest
from harness import ROOTWALK, ask, ctl, run
from test_web import fetch

BOOKS, BOOKS_IN_ASCII = "b\u00fccher.shop.test", "xn--bcher-kva.shop.test"


def resolve(*arguments):
    return run(ROOTWALK, "resolve", "--lab", *arguments, env={**os.environ, "LC_ALL": "C"}, errors="replace")


@pytest.mark.parametrize("typed, meant", [
    (BOOKS, BOOKS_IN_ASCII), ("BU\u0308CHER\u3002shop.test.", BOOKS_IN_ASCII), ("fa\u00df.test", "xn--fa-hia.test"),
    (f"_sip._tcp.{BOOKS}", f"_sip._tcp.{BOOKS_IN_ASCII}"), ("https://shop.test/cart?id=1", "shop.test"),
    ("HTTP://me:secret@x@shop.test:8080#a@b", "shop.test"), ("ftp://shop.test:?to=http://other.test", "shop.test"),
    ("https://shop.test\\@other.test", "shop.test"), (f"https://{BOOKS}/", BOOKS_IN_ASCII),
    ("https://b%C3%BCcher.shop.test", BOOKS_IN_ASCII), ("http://192.0.2.80:80/", "192.0.2.80"),
    ("http://[2001:db8::80]:443/", "2001:db8::80"), ("http://[fe80::1%25eth0]", "fe80::1")])
def test_the_name_that_was_meant_is_looked_up_and_named(typed, meant):
    result, plain = resolve(typed, "--json"), resolve(meant, "--json")
    assert json.loads(result.stdout)["question"] == json.loads(plain.stdout)["question"]
    assert meant in result.stderr and "secret" not in result.stderr and plain.stderr == ""


@pytest.mark.parametrize("name", ["_sip._tcp.shop.test", r"b\195\188cher.shop.test", r"a\.b.test", "0/25.2.0.192.in-addr.arpa", "xn--a.test"])
def test_an_ascii_name_is_taken_as_it_stands(name):
    result = resolve(name)
    assert name in result.stdout and result.stderr == ""


@pytest.mark.parametrize("typed, cause", [
    ("https://", "has no host"), ("https://me:secret@/x", "has no host"), ("://shop.test", "scheme"), ("a.test/?b=http://c.test", "scheme"),
    ("http://shop.test:99999", "port"), ("http://2001:db8::1/", "port"), ("http://[2001:db8::1", "IPv6"), ("http://[::1]x", "IPv6"),
    ("http://[192.0.2.1]", "IPv6"), ("http://a%00b.test", "is not a name"), ("http://a..test", "empty label"),
    (b"b\xfccher.test".decode(errors="surrogateescape"), "not UTF-8"), ("\u00fc\\099.test", "an escape"), ("a\u00a0b.test", "international"),
    ("-\u00fc.test", "hyphen"), ("\u00fc" * 64 + ".test", "international"), ("\u00ad", "empty label")])
def test_what_is_no_name_is_refused(typed, cause):
    result = resolve("--", typed)
    assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr and "secret" not in result.stderr


@pytest.mark.parametrize("option, start", [("--html", "<!"), ("--trace-file", "connecting to")])
def test_the_note_stays_off_standard_output(option, start):
    result = resolve("https://shop.test/", option, "-")
    assert result.stdout.startswith(start) and result.stderr == "rootwalk: The host of that URL is shop.test.\n"


def test_ctl_and_the_page_read_names_alike(serve, tmp_path):
    serve("--lab", "--control", "control", "--web", "8053")
    ask(BOOKS_IN_ASCII)
    url = f"https://{BOOKS}/cart"
    note = f"The host of that URL is {BOOKS}, which the DNS spells {BOOKS_IN_ASCII} (IDNA)."
    result = ctl(tmp_path, "why", url, "--json")
    assert len(json.loads(result.stdout)["requests"]) == 1 and result.stderr == f"rootwalk: {note}\n"

    def look_up(name):
        return fetch(f"/api/resolve?name={urllib.parse.quote(name)}", "POST")

    assert {json.loads(line)["note"] for line in look_up(url).readlines()} == {note}
    assert "note" not in json.loads(look_up("shop.test").readlines()[-1])
    assert look_up("\u00fc\0.test").status == 400
