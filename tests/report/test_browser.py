import base64
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from tests.report.chromium import Chromium

PHONE, PAPER = 360, 688  # pixels; the second is A4 less the page's margins


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    chromium = Chromium(program, tmp_path_factory.mktemp("profile"))
    yield chromium
    chromium.close()


def test_pages_load_alone_with_whole_links_and_fit_a_phone_and_paper(browser, study):
    pages = sorted(study.rglob("*.html"))
    assert len(pages) == 6
    for page in pages:
        browser.call("Emulation.setEmulatedMedia", media="screen")
        browser.open(page, PHONE)
        requests = [
            sent["request"]["url"] for sent in browser.happened("Network.requestWillBeSent")
        ]
        assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
        for trouble in ("Log.entryAdded", "Runtime.exceptionThrown", "Network.loadingFailed"):
            assert not browser.happened(trouble), page
        assert browser.value("document.scripts.length") == 0
        assert browser.value("[...document.images].every(i => i.naturalWidth && i.alt)")
        ids = browser.value("[...document.querySelectorAll('[id]')].map(e => e.id)")
        for link in map(urlsplit, browser.value("[...document.links].map(a => a.href)")):
            assert link.scheme == "file" and Path(url2pathname(link.path)).is_file()
            assert not link.fragment or link.fragment in ids

        browser.value("document.querySelectorAll('details').forEach(d => d.open = true) || 0")
        assert browser.value("document.documentElement.scrollWidth") <= PHONE, page
        # A figure's 8 pt are then at least 9.5 pixels.
        assert browser.value("[...document.images].every(i => i.width >= 300)")

        browser.call("Emulation.setEmulatedMedia", media="print")
        browser.open(page, PAPER)
        assert browser.value("document.documentElement.scrollWidth") <= PAPER, page


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_print_starts_with_the_verdict(browser, study):
    browser.open(study / "designs" / "infeasible" / "report.html", PAPER)
    printed = base64.b64decode(browser.call("Page.printToPDF")["data"])
    pages = subprocess.run(["pdftotext", "-", "-"], input=printed, capture_output=True, check=True)
    first, *rest = pages.stdout.decode().split("\f")
    assert "No weights can meet" in first and "Conflicts" in first
    assert "Provenance" in "".join(rest)
