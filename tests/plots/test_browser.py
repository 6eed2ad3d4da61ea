"""The reports, as a real browser shows them on a laptop and on a phone."""

import os
import shutil
import subprocess
import time

import pandas as pd
import pytest
from selenium import webdriver
from selenium.webdriver import Keys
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
    fits = [{"folder": "fits/first", "summary": {"converged": True, "warnings": []}}]
    write_catalogue_report(folder / "report.html", overview, fits, None, b"")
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


@pytest.mark.slow
def test_candidates_are_sorted_filtered_marked_and_exported(browser, tmp_path):
    name, note = "</script><b>=1+1", '=cmd|"x"\n<img src=x>, and more'
    mocks = {name: short_mock(), "b": short_mock(1, period=50.0), "dull": short_mock(2, amplitude=0.0)}
    frames = [
        each.to_pandas().assign(id=key, ra=10.0 + place, dec=2.0) for place, (key, each) in enumerate(mocks.items())
    ]
    pd.concat(frames).to_csv(path := tmp_path / "all.csv", index=False)
    chirpcore.search_catalogue(path, found := tmp_path / "found.csv", workers=1, **PAPER)
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride", {"width": 1200, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    )
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.get(chirpcore.review(found, tmp_path / "page").as_uri())

    def part(selector):
        return browser.find_element("css selector", selector)

    def listed():
        return [each.text for each in browser.find_elements("css selector", "#rows td:first-child")]

    for expected in ([name, "b"], ["b", name]):
        part("[data-key=period]").click()
        assert listed() == expected
    part("#rows tr").click()
    part("body").send_keys(Keys.ARROW_DOWN, "y")
    part("#note").send_keys(note)
    browser.refresh()
    part("#filter").send_keys("cmd")
    assert (listed(), part("#name").text, part("#mark").get_property("value")) == ([name], name, "yes")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 1200
    assert (part("#picture").get_property("naturalWidth"), browser.get_log("browser")) == (720, [])
    part("#export").click()
    for _ in range(100):
        time.sleep(0.05 * (not (tmp_path / "marks.csv").exists()))
    assert "'=cmd" in (tmp_path / "marks.csv").read_text()
    chirpcore.search_catalogue(path, found, metadata=tmp_path / "marks.csv", workers=1, **PAPER)
    table = chirpcore.load_search_table(found)
    assert [table[key][0] for key in ("id", "mark", "note")] == [name, "yes", note]


@pytest.mark.slow
def test_the_tables_for_a_paper_keep_names_as_text(tmp_path):
    mock, name = short_mock(amplitude=0.0), r"a_b & \input{x} 50% $é☉中^~#"
    data = chirpcore.Lightcurve(mock.time, mock.magnitude, mock.error, [name, "[ZTF] g"] * 60, name=name)
    fit = chirpcore.fit(data, chirpcore.Prior(period=(20, 60), redshift=0.5), draws=50, max_draws=50, **PAPER)
    chirpcore.write_for_paper(fit, tmp_path, if_binary=True)
    text = (tmp_path / "parameters.tex").read_text()
    assert ("only if it is a binary" in text, r"chirp\_mass" in text, r"\input" in text) == (True, True, False)
    assert (tmp_path / "robustness.tex").read_text().count("Without") == 2
    assert (tmp_path / "fit.pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdflatex"):
        page = r"\documentclass{article}\begin{document}\input{parameters}\input{robustness}\end{document}"
        subprocess.run(["pdflatex", "-halt-on-error", page], cwd=tmp_path, check=True, capture_output=True)
