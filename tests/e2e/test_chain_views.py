"""The chain of trust, as `resolve` shows it."""

import json
import re

import pytest
from harness import ROOTWALK, run
from signed_zones import HOSTS, ROOT, sign, start_signed_hierarchy


def resolve(*arguments):
    return run(ROOTWALK, "resolve", "--lab", *arguments)


def chain_of(name):
    trust = json.loads(resolve(name, "--json").stdout)["dnssec"]
    return trust, {zone["zone"]: " ".join(f"{step['kind']}:{step['status']}" for step in zone["steps"]) for zone in trust["chain"]}


def test_an_alias_out_of_a_signed_zone_shows_both_branches():
    trust, zones = chain_of("shop.secure.test")
    assert zones == {".": "anchor:secure keys:secure", "test": "ds:secure keys:secure",
                     "secure.test": "ds:secure keys:secure data:secure", "shop.test": "ds:insecure data:insecure"}
    assert [zone["parent"] for zone in trust["chain"]] == [None, ".", "test", "test"]
    assert (trust["status"], trust["extended_error"], trust["repair"]) == ("insecure", None, None)


@pytest.mark.parametrize("zone, steps, code, party", [
    ("expired.test", "ds:secure keys:bogus", 7, "zone"), ("wrong-ds.test", "ds:secure keys:bogus", 9, "parent"),
    ("missing-signature.test", "ds:secure keys:secure data:bogus", 10, "zone")])
def test_every_view_marks_the_broken_link_and_who_must_mend_it(zone, steps, code, party):
    trust, zones = chain_of(zone)
    assert (trust["status"], zones[zone], trust["extended_error"], trust["repair"]["by"]) == ("bogus", steps, code, party)
    terminal, page = resolve(zone), resolve(zone, "--html", "-").stdout
    assert terminal.returncode == 1 and terminal.stdout.count("BROKEN") == page.count("BROKEN") == 1
    pointer = f"'rootwalk audit {zone}' tests every server of that zone."
    assert terminal.stdout.endswith(f"\n{trust['repair']['text']}\n{pointer}\n") and trust["repair"]["text"] in page
    assert re.findall(r'class="zone (\w+)"', page) == ["secure", "secure", "bogus"]


def test_the_chain_of_an_anchored_zones_own_keys_starts_at_its_anchor():
    trust = json.loads(resolve(".", "DNSKEY", "--json").stdout)["dnssec"]
    assert [[step["kind"] for step in zone["steps"]] for zone in trust["chain"]] == [["anchor", "data"]]


def test_an_anchor_for_a_key_that_does_not_sign_is_the_resolvers_to_mend(tmp_path):
    (tmp_path / "anchor").write_text(re.search(r"\. DNSKEY 256 .*", resolve(".", "DNSKEY").stdout.split("Answer:")[1])[0])
    trust = json.loads(resolve("secure.test", "--trust-anchor", tmp_path / "anchor", "--json").stdout)["dnssec"]
    assert (trust["extended_error"], trust["repair"]["by"]) == (10, "resolver")


def test_an_exempt_zone_says_which_options_exempt_it():
    assert re.search(r"\n  test\n +unsigned anchor: none, by --insecure", resolve("expired.test", "--insecure", "test").stdout)


def test_a_broken_signature_on_ds_breaks_the_link_to_the_child(start, tmp_path):
    anchor = start_signed_hierarchy(start, tmp_path, {"z": sign(tmp_path, "z", HOSTS)}, damage=(r"(RRSIG\s+DS 8 1) \d+", r"\1 1"))
    trust = json.loads(run(ROOTWALK, "resolve", "www.z", "--root", ROOT, "--trust-anchor", anchor, "--json").stdout)["dnssec"]
    assert [(step["kind"], step["status"]) for step in trust["chain"][-1]["steps"]] == [("ds", "bogus")]
    assert (trust["chain"][-1]["zone"], trust["repair"]["text"]) == ("z", "The parent, the root, must sign its records again.")


def test_without_validation_there_is_no_chain():
    report = json.loads(resolve("expired.test", "--dnssec", "off", "--json").stdout)
    assert report["answered"] and report["dnssec"] is None and not any(hop["for_trust"] for hop in report["hops"])


def test_a_wrong_clock_is_suspected_when_the_roots_own_signatures_are_out_of_date(tmp_path):
    (tmp_path / "servers.conf").write_text(". root 127.53.0.1 expired\n")
    (tmp_path / "root").write_text("$TTL 60\n@ SOA r r 1 2 3 4 5\n@ NS r\nr A 127.53.0.1\n")
    told = resolve("r", "--lab-dir", tmp_path).stdout
    assert "this host's clock may be wrong" in told and "Whoever runs this resolver must check this host's clock." in told


@pytest.mark.parametrize("kind", ["A", "NS", "DNSKEY", "DS"])
def test_a_trace_file_is_retold_as_the_question_and_not_its_keys(tmp_path, kind):
    resolve("secure.test", kind, "--trace-file", tmp_path / "1.txt")
    report = json.loads(run(ROOTWALK, "trace", "show", tmp_path / "1.txt", "--json").stdout)
    assert report["question"] == {"name": "secure.test", "type": kind}
    assert {record["type"] for record in report["answer"]} == {kind}
