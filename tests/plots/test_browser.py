"""The reports, as a real browser shows them on a laptop and on a phone."""

import os
import shutil

import pytest
from selenium import webdriver
from support import PAPER, short_mock, write_catalogue

import chirpcore
from chirpcore.catalogue.ranking import merge_and_rank
from chirpcore.plots.catalogue_report import write_catalogue_report

NAME = "<i>SDSS_J143016.05+230344.4_with_a_long_name</i>"
QUIET = ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-sync")


@pytest.fixture(scope="module")
def browser():
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("chromedriver is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), "")
    for flag in (*QUIET, "disable-component-update", *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def fit_report(folder):
    mock = short_mock()
    mock.name = NAME
    chirpcore.write_report(chirpcore.fit(mock, **PAPER), folder)
    return NAME, 10


def catalogue_report(folder):
    path = write_catalogue(folder / "all.csv", 5)
    path.write_text(path.read_text().replace("q003", NAME))
    chirpcore.search_catalogue(path, folder / "found.parquet", workers=1, **PAPER)
    overview = merge_and_rank([str(folder / "found.parquet")], folder / "ranked.parquet", 20, 1)
    write_catalogue_report(folder / "report.html", overview, [], [], None, b"")
    return NAME, 1


@pytest.mark.slow
@pytest.mark.parametrize("report", [fit_report, catalogue_report])
def test_a_report_fits_the_screen_and_shows_its_figures(browser, tmp_path, report):
    name, n_figures = report(tmp_path)
    for width in (1280, 375):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get((tmp_path / "report.html").as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        shown = browser.execute_script("return [...document.images].map(each => each.naturalWidth && each.width)")
        assert [each > 0.6 * width for each in shown] == [True] * n_figures
        assert name in browser.execute_script("return document.body.innerText")
        assert browser.get_log("browser") == []
