"""The live page, in a browser."""

import os
import shutil
import signal
import sqlite3

import dns.flags
import dns.rcode
import pytest
from browser import Browser, needs_chromium
from harness import PROJECT, ROOTWALK, ask, ctl, dig, eventually, run, values
from upstreams import Scripted, answer

pytestmark = needs_chromium

MARKUP = "<img/src=x/onerror=alert(1)>"


@pytest.fixture(scope="module")
def page():
    browser = Browser()
    yield browser
    browser.driver.quit()


@pytest.fixture
def lab(serve, tmp_path):
    """A server that has been asked a healthy, a dead, a bogus and a blocked name."""
    (tmp_path / "ads.txt").write_text("ads.shop.test\n")
    server = serve("--lab", "--web", "8053", "--block", "ads.txt")
    for name in ("secure.test", "secure.test", "dead.test", "wrong-ds.test", "ads.shop.test"):
        ask(name)
    return server


def test_a_name_that_failed_and_recovered_is_explained_afterwards(serve, stack, page, tmp_path):
    upstream = stack.enter_context(Scripted("11.0.0.1", lambda _: None))
    stack.enter_context(Scripted("11.0.0.2"))
    serve("--stub", "corp.example=11.0.0.1", "--forward", ".=11.0.0.2", "--timeout", 200, "--control", "control", "--web", "8053",
          "--history", "256K", "--workers", 2)
    assert ask("mail.corp.example", source="127.0.0.5").rcode() == dns.rcode.SERVFAIL
    page.open()
    page.shows("#zones li", "failing corp.example")
    page.shows("#servers li", "11.0.0.1 for corp.example")

    upstream.respond = answer
    assert eventually(lambda: values(ask("mail.corp.example")), 60)
    for number in range(1000):  # More than the history holds.
        ask(f"n{number}.example")
    assert values(ask("mail.corp.example")) == ["192.0.2.1"]

    assert "none is for n0.example" in ctl(tmp_path, "why", "n0.example").stdout
    text = ctl(tmp_path, "why", "mail.corp.example", "--last", 1000).stdout
    order = [text.index(words) for words in ("failed (SERVFAIL)", "Asked by 127.0.0.5:", "waiting in vain for 11.0.0.1", "the server timed out",
                                             "No answer: zone corp.example: 11.0.0.1 timed out", "Answer: mail.corp.example A 192.0.2.1")]
    assert order == sorted(order)
    brief = ctl(tmp_path, "why", "mail.corp.example").stdout
    assert "the server timed out" in brief and "Answer: mail.corp.example" in brief

    page.click("#search")
    page.press("127.0.0.5")
    page.shows("#list-state", "1 matching")
    page.click("summary.row", "mail.corp.example A failed")
    page.shows(".verdict.bad", "zone corp.example: 11.0.0.1 timed out")
    page.shows(".hop", "11.0.0.1 (corp.example) mail.corp.example A no reply: the server timed out")
    assert eventually(lambda: not any("failing" in row for row in page.texts("#zones li")))
    assert page.complaints() == []


def test_each_kind_of_name_opens_to_its_walk(lab, page):
    page.open()
    page.shows("#plots", "5 in all, 2 failed, 1 blocked")
    page.shows("#plots", "25% 1 hit")
    page.click("summary.row", "cache")
    page.shows(".walk", "From the cache, which the walk below had filled")
    page.shows(".chain", "secure.test A, signed by key")
    page.click("summary.hop", "referral to secure.test")
    page.shows(".packets .chosen", "ns.secure.test 86400 A 127.53.7.1")
    starts = page.run("return [...document.querySelectorAll('.span')].map(each => each.offsetLeft)")
    assert starts == sorted(starts) and starts[-1] > starts[0]
    for name, selector, words in (("dead.test", ".hop .bad", "the server is unreachable"), ("wrong-ds.test", ".chain", "broken keys the parent's DS"),
                                  ("ads.shop.test", ".verdict", "blocked by the rule at ads.txt:1")):
        page.click("summary.row", name)
        page.shows(selector, words)
    assert page.complaints() == []


def test_the_list_is_live_but_stands_still_for_a_reader(lab, page):
    page.open()
    page.click("#zones button", "dead.test")
    assert eventually(lambda: len(page.texts("summary.row")) == 1)
    ask("a.dead.test")
    page.click("summary.row", "a.dead.test")
    page.shows("#list-state", "Paused while a request is open")
    ask("b.dead.test")
    page.shows("#plots", "7 in all")
    assert len(page.texts("summary.row")) == 2
    page.click("#pause", "Resume")
    page.shows("summary.row", "b.dead.test")
    page.click("#result option", "blocked")
    page.shows("#list-state", "0 matching")
    lab.stop()
    page.shows("#alarm", "The server does not answer")


def test_a_row_from_before_a_restart_opens_no_other_request(serve, page):
    before = serve("--lab", "--web", "8053", "--workers", 1)
    ask("shop.test")
    page.open()
    page.shows("summary.row", "shop.test")
    page.click("#pause")
    page.shows("#list-state", "Paused")
    before.stop()
    serve("--lab", "--web", "8053", "--workers", 1)
    ask("blog.example")
    page.click("summary.row", "shop.test")
    page.shows(".walk", "That request has left the history.")


def test_a_zone_stays_failing_while_other_walks_push_its_own_out(serve, page):
    serve("--lab", "--web", "8053", "--history", "64K", "--workers", 1)
    ask("dead.test")
    for number in range(200):
        ask(f"n{number}.users.shop.test")
    page.open()
    page.shows("#zones li", "failing dead.test")


def test_a_bogus_zone_stays_failing_though_it_gives_its_signatures(lab, page):
    assert ask("wrong-ds.test", "RRSIG").rcode() == dns.rcode.NOERROR
    page.open()
    page.shows("#zones li", "failing wrong-ds.test")


def test_refusals_are_plotted(serve, page):
    serve("--lab", "--web", "8053", "--allow", "127.0.0.1/32")
    for _ in range(3):
        assert ask("shop.test", source="127.0.0.5").rcode() == dns.rcode.REFUSED
    page.open()
    page.shows("#plots", "3 in all, 0 failed, 3 refused")
    assert page.run("return document.querySelectorAll('#plots rect.refused').length") > 0


def test_a_server_that_hangs_raises_the_alarm_until_it_goes_on(lab, page):
    page.open()
    page.shows("#plots", "5 in all")
    os.kill(lab.pid, signal.SIGSTOP)
    try:
        page.shows("#alarm", "The server does not answer")
    finally:
        os.kill(lab.pid, signal.SIGCONT)
    assert eventually(lambda: page.texts("#alarm") == [])


def test_a_status_that_tells_of_a_hung_worker_raises_the_alarm(serve, page):
    serve("--lab", "--web", "8053")
    page.open()
    page.shows("#about", "standard profile")
    assert page.texts("#alarm") == []
    # One thread cannot be stopped from outside, so the status is changed on its way.
    page.run("""window.realJson = Response.prototype.json;
                Response.prototype.json = async function() { return {...await realJson.call(this), healthy: false}; };""")
    page.shows("#alarm", "A worker does not respond")
    page.run("Response.prototype.json = realJson")
    assert eventually(lambda: page.texts("#alarm") == [])


def test_the_box_shows_a_rejected_reply_and_what_it_made_of_an_address(lab, page):
    page.open()
    page.click("#name")
    page.press("https://missing-signature.test/cart?id=1", "ENTER")
    page.shows("#fresh .hop .bad", "rejected: zone missing-signature.test")
    page.shows("#fresh .walk", "The host of that URL is missing-signature.test.")


def test_by_keyboard_alone(lab, page):
    page.open()
    page.shows("summary.row", "dead.test")
    page.press("TAB", "shop.test", "TAB", "MX", "ENTER")
    page.shows("#fresh .verdict.good", "shop.test MX 10 mail.shop.test.")
    page.press("TAB", "TAB", "TAB", "ENTER")
    page.shows("#fresh .packets", "Why this server: the only address for the root")
    for _ in range(40):
        page.press("TAB")
        if page.run("return document.activeElement.matches('summary.row')"):
            break
    page.shows("#list-state", "Paused while the keyboard is in the list")
    page.press("SPACE")
    page.shows("#requests .verdict", "ads.shop.test is blocked")


def test_the_box_goes_by_the_lists_and_names_a_mistake(lab, page):
    for name, words in (("ads.shop.test", "blocked by the rule at ads.txt:1"), ("expired.test", "expired"), ("192.0.2.80", "PTR"), ("a..b", "empty label")):
        page.open()
        page.click("#name")
        page.press(name)
        page.click("#look-up button")
        page.shows("#fresh .verdict", words)


def test_text_from_the_network_stays_text_and_fits_a_phone_in_both_schemes(serve, page, tmp_path):
    lab = shutil.copytree(PROJECT / "lab", tmp_path / "lab")
    with (lab / "shop.zone").open("a") as zone:
        zone.write(f'*.users TXT "{MARKUP}{"w" * 200}"\n')
    serve("--lab-dir", lab, "--web", "8053")
    ask(f"{MARKUP}.{'x' * 63}.users.shop.test", "TXT")
    ask(f"{MARKUP}.dead.test")
    backgrounds = set()
    for scheme in ("light", "dark"):
        page.open(width=375, scheme=scheme)
        page.shows("#zones", "dead.test")
        page.click("summary.row", "users.shop.test")
        page.click("summary.hop", "answer: TXT")
        page.shows(".packets", MARKUP)
        assert page.run("return document.images.length") == 1
        assert page.overflowing() == []
        backgrounds.add(page.run("return getComputedStyle(document.body).backgroundColor"))
        assert page.complaints() == []
    assert len(backgrounds) == 2


def test_a_student_sees_sharif_walks_behind_a_token(serve, page, tmp_path):
    (tmp_path / "token").write_text("correct-horse-battery\n")
    serve("--lab", "--profile", "sharif", "--web", "8053", "--web-token-file", "token")
    dig("flaky.test")
    page.open("http://me:correct-horse-battery@localhost:8053/")
    page.shows("#about", "Sharif profile")
    page.shows("#servers li", "127.53.5.1 for flaky.test")
    page.click("summary.row", "flaky.test")
    page.click("summary.hop", "127.53.5.2")
    page.shows(".packets", "next smallest of 2 addresses")
    page.click("#name")
    page.press("store.shop.test", "ENTER")
    page.shows("#fresh .verdict", "The standard profile would resolve it")


def test_without_a_history_the_plots_and_the_box_remain(serve, page):
    serve("--lab", "--web", "8053", "--history", "off")
    ask("shop.test")
    page.open()
    page.shows("#no-history", "--history off")
    page.shows("#plots", "1 in all")
    assert page.texts("#history") == [] and page.complaints() == []


both_widths = pytest.mark.parametrize("width", [375, 1200])


@pytest.fixture
def home(serve, tmp_path):
    """Starts a household's server, whose kid's tablet has been asking."""
    def started(*options):
        (tmp_path / "ads.txt").write_text("shop.test\n")
        (tmp_path / "leases").write_text(f"0 m1 127.0.0.20 tablet *\n0 m2 127.0.0.2 {MARKUP} *\n")
        (tmp_path / "token").write_text("correct-horse-battery\n")
        server = serve("--lab", "--web", "8053", "--block", "ads.txt", "--leases", "leases", "--group", "kids=127.0.0.20",
                       "--state-dir", "state", "--query-log", "7d", *options)
        for name, client in (("shop.test", "127.0.0.20"), ("shop.test", "127.0.0.20"), ("blog.example", "127.0.0.2")):
            ask(name, source=client)
        return server

    return started


@both_widths
def test_without_a_token_it_shows_the_household_and_changes_nothing(home, page, width):
    home()
    page.open(width=width)
    page.shows("#lists li", "ads.txt block · 1 rule")
    page.shows("#lists li", "old · 2 hits")
    page.shows("#top-names li", "shop.test 2")
    page.shows("#top-blocked li", "shop.test 2")
    page.shows("#top-clients li", MARKUP)
    page.shows("#blocking", "Read-only")
    page.click("#top-clients button", MARKUP)
    page.shows("#list-state", "1 matching")  # And not those of 127.0.0.20.
    assert page.texts(".change") == [] == page.overflowing() == page.complaints()


@both_widths
def test_with_a_token_a_name_is_unblocked_and_blocking_is_paused(home, page, width):
    home("--web-token-file", "token")
    page.open("http://me:correct-horse-battery@localhost:8053/", width=width)
    page.click("summary.row", "tablet")
    page.click("#requests button", "Unblock")
    page.shows("#requests .remedy", "shop.test and the names below it are unblocked")
    assert values(ask("shop.test"))
    page.click("#own-rules button", "Undo")
    page.shows("#said", "goes by the lists again")
    page.click("#pause-group option", "kids")
    page.click("#pause-blocking")
    page.shows("#pauses", "Blocking is paused for kids until")
    assert values(ask("shop.test", source="127.0.0.20")) and not values(ask("shop.test")) and page.overflowing() == []
    page.click("#pauses button", "Resume blocking")
    page.shows("#said", "on again for kids")
    page.click("#top-blocked button", "Unblock")
    page.shows("#own-rules", "shop.test unblocked")
    assert page.complaints() == []


@both_widths
def test_a_reload_back_and_a_link_bring_the_view_back(home, page, width):
    home()
    page.open(width=width)
    page.click("#search")
    page.press("blog")
    page.shows("#list-state", "1 matching")
    page.click("summary.row", "blog.example")
    page.shows("#requests .verdict", "192.0.2.90")
    link = page.driver.current_url
    page.driver.refresh()
    page.shows("#requests .verdict", "192.0.2.90")
    assert page.run("return document.getElementById('search').value") == "blog"
    assert eventually(lambda: page.run("return document.querySelector('summary.row').getBoundingClientRect().bottom < innerHeight"))
    page.driver.back()
    assert eventually(lambda: page.texts("#requests .verdict") == [])
    page.driver.back()
    assert eventually(lambda: len(page.texts("summary.row")) == 3)
    for number in range(101):
        ask(f"n{number}.blog.example")
    page.open(link + "&name=secure.test", width=width)
    page.shows("#requests .verdict", "192.0.2.90")
    page.shows("#fresh .verdict", "192.0.2.10")
    assert page.complaints() == []


@both_widths
def test_older_pages_reach_another_day_which_shows_its_date(home, page, tmp_path, width):
    home().stop()
    with sqlite3.connect(tmp_path / "state/queries.sqlite") as database:
        database.execute("UPDATE requests SET time = time - 2 * 86400 * 1000000000")
        [day] = database.execute("SELECT date(min(time) / 1000000000, 'unixepoch', 'localtime') FROM requests").fetchone()
    home()
    for number in range(98):
        ask(f"n{number}.users.shop.test")
    page.open(width=width)
    page.shows("#list-state", "The latest 100, of 104")
    page.click("#older")
    page.shows("#list-state", "Page 2: 4, of 104")
    page.driver.refresh()
    page.shows("#list-state", "Page 2: 4")
    assert [day in text for text in page.texts("summary.row .time")] == [False, True, True, True] and page.overflowing() == []
    page.click("summary.row", day)
    page.shows(".walk", "keeps no walks")
    page.click("#newer")
    page.shows("#list-state", "The latest 100")


@both_widths
def test_no_row_moves_under_the_pointer_and_the_page_says_so(home, page, width):
    def first_row():
        return page.run("const row = document.querySelector('summary.row'); return [row.innerText, row.getBoundingClientRect().top]")

    home()
    page.open(width=width, height=2400)
    page.shows("#top-names", "blog.example")
    page.shows("#lists", "ads.txt")
    page.shows("#trouble-span", "last")
    page.shows("summary.row", "blog.example")
    page.point_at("summary.row")
    page.shows("#still", "Paused while the pointer is on the list")
    before = first_row()
    ask("dead.test")
    page.shows("#zones", "dead.test")
    assert first_row() == before
    page.point_at("h1")
    page.shows("summary.row", "dead.test")
    assert page.texts("#still") in ([], [""])


def test_a_captive_portal_is_named_by_dig_resolve_status_and_the_page(serve, stack, page, tmp_path):
    def portal(request):
        reply = answer(request, "10.9.9.1")
        reply.flags ^= dns.flags.AA | dns.flags.RA
        return reply

    stack.enter_context(Scripted("11.0.0.1", portal))
    options = ["--root", "11.0.0.1", "--dnssec", "on", "--only-upstream", "11.0.0.1"]
    serve(*options, "--control", "control", "--web", "8053")
    assert "EDE: 23 (Network Error): (the network intercepts DNS" in dig("www.example")
    assert "No answer: the network intercepts DNS" in run(ROOTWALK, "resolve", "www.example", *options).stdout
    assert "the network intercepts DNS" in ctl(tmp_path, "status").stdout
    page.open()
    page.shows("#alarm", "The network intercepts DNS")
