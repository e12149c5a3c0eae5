"""`rootwalk audit`, as its users run it. The unit tests have a case for each finding."""

import json
import re
import shutil

import pytest
from browser import Browser, needs_chromium
from harness import PROJECT, ROOTWALK, ctl, dig, run
from signed_zones import HOSTS, LEAVES, ROOT, sign, start_signed_hierarchy
from upstreams import Scripted


def audit(*arguments, **options):
    return run(ROOTWALK, "audit", *arguments, **options)


def findings(*arguments):
    return {each["id"]: each for each in json.loads(audit(*arguments, "--json").stdout)["findings"]}


def test_the_labs_neglected_zone_resolves_and_has_six_faults():
    assert run(ROOTWALK, "resolve", "neglected.test", "--lab").returncode == 0
    found = findings("neglected.test", "--lab")
    assert {name: (each["severity"], each["servers"], each["by"]) for name, each in found.items()} == {
        "signature-expired": ("error", ["127.53.6.1"], "host"), "server-dead": ("warning", ["127.53.9.1"], "host"),
        "serials-differ": ("warning", ["127.53.6.1"], "host"), "ns-sets-differ": ("warning", ["127.53.9.1"], "registrar"),
        "mx-unresolvable": ("warning", [], "owner"), "www-unresolvable": ("warning", [], "owner")}
    text = audit("neglected.test", "--lab")
    assert text.returncode == 1 and all(each["remedy"] in text.stdout for each in found.values())
    assert re.search(r"^ns2.neglected.test +127.53.6.1 +5 +ok +ok +ok +ok +ok +WARN +FAIL$", text.stdout, re.M)


@pytest.mark.parametrize("zone", ["shop.test", "Shop.Test.", "https://shop.test/cart", "test"])
def test_a_sound_zone_exits_with_0(zone):
    result = audit(zone, "--lab")
    assert result.returncode == 0 and result.stdout.endswith("No fault found.\n") and result.stderr.count("\n") <= 1


def test_the_page_goes_to_a_file_or_to_standard_output(tmp_path):
    beside_json = audit("shop.test", "--lab", "--html", "page.html", "--json", cwd=tmp_path)
    assert json.loads(beside_json.stdout)["findings"] == []
    for words in (["shop.test", "--lab", "--html"], ["shop.test", "--html", "--lab"], ["--lab", "--html", "shop.test"]):
        assert audit(*words, cwd=tmp_path).stdout == (tmp_path / "page.html").read_text()
    assert [file.name for file in tmp_path.iterdir()] == ["page.html"]


@pytest.mark.parametrize("words, complaint", [
    ("--lab", "ZONE is required"), ("shop.test", "no default root"), ("a..b --lab", "label"), ("shop.test --lab --json --html", "cannot share"),
    ("shop.test --lab --ns a=b", "'b' is not an IP address"), ("shop.test --lab --ds 1", "TAG ALG TYPE HEX"),
    ("shop.test --lab --html /proc/none", "cannot write"), ("shop.test --lab --profile sharif", "belongs behind")])
def test_a_mistake_in_the_command_is_named(words, complaint):
    result = audit(*words.split())
    assert result.returncode == 2 and complaint in result.stderr


def test_a_build_without_it_says_how_to_get_it(tmp_path):
    result = run(shutil.copy(ROOTWALK, tmp_path), "audit", "shop.test", "--lab")
    assert result.returncode == 2 and "run ./audit.sh" in result.stderr


def test_zones_that_bind_signed_and_nsd_serves(start, tmp_path):
    aliases = f"@ NS ns\nns A {LEAVES}\n* CNAME www.rsa.\n"
    anchor = start_signed_hierarchy(start, tmp_path, {
        "rsa": sign(tmp_path, "rsa", HOSTS, "RSASHA256"), "wild": sign(tmp_path, "wild", aliases, options=["-3", "-", "-H", "0", "-A"]),
        "moved": sign(tmp_path, "moved", "@ NS ns.rsa.\n@ DNAME rsa.\n"),
        "few": sign(tmp_path, "few", HOSTS, "ECDSAP384SHA384", options=["-3", "ab", "-H", "5"]),
        "many": sign(tmp_path, "many", HOSTS, options=["-3", "ab", "-H", "150"])})

    def beside_the_single_server(zone):
        found = findings(zone, "--root", ROOT, "--trust-anchor", anchor)
        return {name: each["severity"] for name, each in found.items() if name != "single-server"}

    assert beside_the_single_server("rsa") == beside_the_single_server("wild") == beside_the_single_server(".") == {}
    assert not [name for name in beside_the_single_server("moved") if re.match("signature|denial", name)]
    assert beside_the_single_server("few") == {"nsec3-iterations": "notice"}
    assert beside_the_single_server("many") == {"nsec3-iterations": "warning"}


def test_it_sends_nothing_outside_only_upstream(start, stack, tmp_path):
    start_signed_hierarchy(start, tmp_path, {"z": sign(tmp_path, "z", HOSTS + "@ NS other\nother A 11.0.0.9\n")})
    outsider = stack.enter_context(Scripted("11.0.0.9"))
    found = findings("z", "--root", ROOT, "--only-upstream", "11.0.0.0/29")
    assert (found["not-tested"]["servers"], outsider.names) == (["11.0.0.9"], []) and "server-dead" not in found


def test_resolve_and_why_point_to_it_only_where_a_zone_is_to_blame(serve, tmp_path):
    serve("--lab", "--control", "control", "--forward", "corp=127.53.9.1")
    for name, is_blamed in (("dead.test", True), ("expired.test", True), ("nowhere.test", False), ("a.corp", False)):
        dig(name)
        for told in (run(ROOTWALK, "resolve", name, "--lab", "--forward", "corp=127.53.9.1"), ctl(tmp_path, "why", name)):
            assert re.findall(r"'rootwalk audit (\S+)'", told.stdout) == [name] * is_blamed
    assert "audit" not in run(ROOTWALK, "resolve", "shop.test", "--lab", "--only-upstream", "127.53.0.0/22").stdout


def test_the_manual_lists_every_id():
    ids = re.findall(r'constexpr Issue \w+\{\s*"([\w-]+)"', (PROJECT / "src/audit/catalogue.h").read_text())
    table = re.findall(r"^\| (`.*?) \|", (PROJECT / "docs/audit.md").read_text(), re.M)
    assert len(ids) > 30 and sorted(ids) == sorted(re.findall(r"`([\w-]+)`", " ".join(table)))


@needs_chromium
def test_the_page_keeps_network_text_as_text_and_fits_a_phone(stack, tmp_path):
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    markup = "<img\\032src=x\\032onerror=alert>" + "w" * 30
    with (lab / "neglected.zone").open("a") as zone:
        zone.write(f"@ NS {markup}.{'x' * 63}\n")
    audit("neglected.test", "--lab-dir", lab, "--html", tmp_path / "page.html")
    browser = Browser()
    stack.callback(browser.driver.quit)
    for width in (1200, 720, 360):
        browser.open((tmp_path / "page.html").as_uri(), width)
        browser.shows(".grid .name", "<img")
        browser.shows(".finding", "<img")
        assert browser.run("return [document.images.length, document.documentElement.scrollWidth <= innerWidth]") == [0, True]
        browser.click(".grid a", "FAIL")
        browser.shows(".finding:target", "signature-expired")
        browser.shows(".zone.bogus", "ns2.neglected.test")
        assert browser.complaints() == []
