"""Text tables as people save them give the same lightcurve, or a message that names the cause."""

import gzip
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import write_csv

import chirpcore
from chirpcore.reading import objects
from chirpcore.reading.cells import parse_number
from chirpcore.reading.containers import text

ROWS = [
    (f"{59000.125 + 7.25 * i:.3f}", f"{19.1 + 0.013 * (i * 7 % 11):.3f}", f"{0.021 + 0.001 * (i % 5):.3f}")
    for i in range(30)
]
VALUES = np.array(ROWS, dtype=float).T


def table(header="mjd,mag,magerr", row="{0},{1},{2}", end="\n"):
    return end.join(([header] if header else []) + [row.format(*each, i=i) for i, each in enumerate(ROWS)]) + end


def with_times(header, convert, separator=","):
    return (
        "\n".join([header, *(separator.join([convert(float(time)), mag, error]) for time, mag, error in ROWS)]) + "\n"
    )


def moment(mjd):
    return datetime(1858, 11, 17) + timedelta(days=mjd)


def thousands(text_, mark):
    return re.sub(r"\b(\d\d)(\d{3})\b", rf"\1{mark}\2", text_)


CSV, SPACED = table(), table("mjd mag magerr", "{0} {1} {2}")
SAME = {
    "UTF-8 mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 with no mark": CSV.encode("utf-16-le"),
    "UTF-32": SPACED.encode("utf-32"),
    "cp1252 title": ("Données de l'été, ± 1σ\n".replace("σ", "s") + CSV).encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "Windows line ends": table(end="\r\n"),
    "old Mac line ends": table(end="\r"),
    "no final newline": CSV[:-1],
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "aligned tabs": table("mjd\t\tmag\tmagerr", "{0}\t{1}\t{2}"),
    "tabs and spaces": table("mjd mag magerr", " {0}  {1}\t{2} "),
    "Markdown": "```\n" + table("| mjd | mag | magerr |\n|---|---|---|", "| {0} | {1} | {2} |") + "```\n",
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": SPACED.replace(".", ","),
    "quoted decimal commas": table(row='"{0}","{1}","{2}"').replace(".", ","),
    "thousands commas": thousands(table(row='"{0}",{1},{2}'), ","),
    "thousands points": thousands(CSV.replace(",", ";").replace(".", ","), "."),
    "thousands spaces": thousands(CSV, " "),
    "Fortran exponents": table("mjd mag magerr", "{0}D0 {1}d+00 {2}E0"),
    "case and units": table(" MJD (days) , Mag [mag] , MAG_ERR "),
    "spaced units": table("MJD (d) Mag (mag) Error (mag)", "{0} {1} {2}"),
    "units row": table("mjd,mag,magerr\nd,mag,mag"),
    "column order": table("e_mag,note,mjd,mag", '{2},"a, b",{0},{1}'),
    "title": "Quasar 12, run 3\nExported 2024 05 01\n\n" + CSV,
    "numeric title": "Field 12 34\n" + SPACED,
    "separator line": "sep=;\n" + CSV.replace(",", ";"),
    "commented header": "# time and brightness\n# mag mjd magerr\n" + table("", "{1} {0} {2}"),
    "blank rows": CSV.replace("\n", "\n\n,,\n", 3),
    "trailing separators": table("mjd,mag,magerr,", "{0},{1},{2},"),
    "quoted lines": table('"mjd mag magerr"', '"{0} {1} {2}"'),
    "row labels": table(",mjd,mag,magerr", "{i},{0},{1},{2}"),
    "unnamed row labels": table("mjd mag magerr", "{i} {0} {1} {2}"),
    "id counts the rows": table("id,mjd,mag,magerr", "{i},{0},{1},{2}"),
    "repeated header": CSV.replace(ROWS[9][0], "mjd,mag,magerr\n" + ROWS[9][0]),
    "no header": table("", "{0} {1} {2}"),
    "reversed": "\n".join(["mjd,mag,magerr", *map(",".join, ROWS[::-1])]) + "\n",
    "JD": with_times("jd,mag,magerr", lambda mjd: str(mjd + 2400000.5)),
    "offset in the name": with_times("HJD-2450000,mag,magerr", lambda mjd: str(mjd - 49999.5)),
    "ISO dates": with_times("date,mag,magerr", lambda mjd: moment(mjd).isoformat()),
    "time zones": with_times("time,mag,magerr", lambda mjd: moment(mjd + 1 / 12).isoformat() + "+02:00"),
    "date and clock": with_times("date time mag magerr", lambda mjd: str(moment(mjd)), " "),
    "day first": with_times("date,mag,magerr", lambda mjd: moment(mjd).strftime("%d/%m/%Y %H:%M")),
}
REFUSED = {
    "empty": ("", "is empty"),
    "header alone": ("mjd,mag,magerr\n", "no rows"),
    "cut in a row": (CSV[:-9], "truncated"),
    "cut in a number": (CSV[:-2], "truncated"),
    "cut gzip": (gzip.compress(CSV.encode())[:-30], "truncated"),
    "web page": ("<!DOCTYPE html><html>Error 503</html>", "web page"),
    "workbook": (b"PK\x03\x04" + bytes(50), "Excel"),
    "binary": (bytes(range(256)) * 9, "not a text table"),
    "bare decimal commas": (CSV.replace(".", ","), "header names 3 columns"),
    "two magnitudes": (table("mjd,g_mag,r_mag,err", "{0},{1},{1},{2}"), "g_mag or r_mag"),
    "one name twice": (table("mjd,mag,MAG,magerr", "{0},{1},{2},{2}"), "each called"),
    "no errors": (table("mjd,mag,plusminus"), "--error-column"),
    "unknown order": (table("", "{1} {0} {2}"), "no header"),
    "words for numbers": (table(row="{0},about {1},{2}"), "should hold numbers"),
    "day or month": (with_times("date,mag,magerr", lambda mjd: f"0{int(mjd) % 9 + 1}/02/2020"), "day or its month"),
    "seconds": (with_times("time,mag,magerr", lambda mjd: str(mjd * 86400)), "may not be days"),
    "years": (with_times("time,mag,magerr", lambda mjd: str(1858.9 + mjd / 365.25)), "may not be days"),
    "spreadsheet dates": (with_times("date,mag,magerr", lambda mjd: str(mjd - 15018)), "spreadsheet dates"),
    "two tables": (CSV + table("mag,mjd,magerr", "{1},{0},{2}"), "second, different header"),
    "open quote": (table("mjd,mag,magerr,note", "{0},{1},{2},x").replace(",x", ',"x', 1), "quotation mark"),
    "two objects": (table("id,mjd,mag,magerr", "a,{0},{1},{2}") + table("", "b,{0},{1},{2}"), "more than one object"),
    "band in a code page": (table("mjd,mag,magerr,band", "{0},{1},{2},é").encode("cp1252"), "--encoding"),
}


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        (tmp_path / "lc.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return chirpcore.read(tmp_path / "lc.txt", **options)

    return read_content


@pytest.mark.parametrize("form", SAME)
def test_same_lightcurve(read, form):
    lightcurve = read(SAME[form])
    assert np.array([lightcurve.time, lightcurve.magnitude, lightcurve.error]) == pytest.approx(VALUES, abs=1e-8)
    assert (lightcurve.dropped, lightcurve.warnings) == ({}, ())


@pytest.mark.parametrize("form", REFUSED)
def test_refusal_names_the_file_and_the_cause(read, form):
    with pytest.raises(chirpcore.InputError, match=f"lc.txt: .*{REFUSED[form][1]}"):
        read(REFUSED[form][0])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("nan,19,0.1", "missing or impossible time"),
        ("#N/A,19,0.1", "missing or impossible time"),
        ("-99,19,0.1", "missing or impossible time"),
        ("59100,,0.1", "missing magnitude"),
        ("59100,inf,0.1", "missing magnitude"),
        ("59100,99.99,0.1", "sentinel magnitude"),
        ("59100,0,0.1", "sentinel magnitude"),
        ("59100,>99,0.1", "upper limit with no level"),
        ("59100,19,null", "missing error"),
        ("59100,19,0", "error of zero or less"),
        ("59100,19,-0.1", "error of zero or less"),
        ("59100,19,99.999", "sentinel error"),
        ("59100,0.1", "wrong number of fields"),
        (",".join(ROWS[3]), "exact copy of another row"),
    ],
)
@pytest.mark.parametrize("place", [0, 12])
def test_a_bad_row_is_dropped_and_counted(read, row, reason, place):
    lightcurve = read(CSV.replace(ROWS[place][0], f"{row}\n{ROWS[place][0]}", 1))
    assert (len(lightcurve), lightcurve.dropped) == (30, {reason: 1})


def test_options_settle_what_is_ambiguous(read):
    assert read(REFUSED["two magnitudes"][0], mag_column="r_mag").magnitude == pytest.approx(VALUES[1])
    assert read(REFUSED["unknown order"][0], time_column="2", mag_column="1", error_column="3").time == pytest.approx(
        VALUES[0]
    )
    assert read(REFUSED["spreadsheet dates"][0], time_offset=15018).time == pytest.approx(VALUES[0])
    assert read(REFUSED["band in a code page"][0], encoding="cp1252").groups == ("é",)
    assert read(REFUSED["two objects"][0], id="b").name == "b"
    assert read(
        table("when,bright,doubt"), time_column="when", mag_column="bright", error_column="doubt"
    ).error == pytest.approx(VALUES[2])
    assert read(table("mjd,mag,magerr (mmag)")).error == pytest.approx(VALUES[2] / 1000)


def test_times_from_an_unknown_zero_are_flagged_and_never_joined_to_mjd(read, tmp_path):
    assert "unknown zero" in read(with_times("t,mag,magerr", lambda mjd: str(mjd - 59000))).warnings[0]
    with pytest.raises(chirpcore.InputError, match="cannot be matched"):
        chirpcore.read(tmp_path / "lc.txt", write_csv(tmp_path / "other.csv", ROWS))


def test_bands(read):
    content = table("mjd,mag,magerr,filter", "{0},{1},{2},g") + table("", "{0},{1},{2},R")
    assert read(content).groups == ("R", "g")
    assert read(content, band="g").dropped == {"band not selected": 30}
    with pytest.raises(chirpcore.InputError, match="The bands are R, g"):
        read(content, band="i")


def test_files_are_groups_and_a_file_given_twice_counts_once(tmp_path):
    first, second = (
        write_csv(tmp_path / "a.csv", ROWS),
        write_csv(tmp_path / "b.csv", [(t, float(m) + 1, e) for t, m, e in ROWS[:12]]),
    )
    lightcurve = chirpcore.read(first, second, first)
    assert (lightcurve.groups, len(lightcurve), lightcurve.dropped) == (
        ("a", "b"),
        42,
        {"also in another file": 30},
    )


def test_chunk_size_does_not_matter_and_limits_hold(read, monkeypatch):
    monkeypatch.setattr(text, "CELLS_A_CHUNK", 21)
    assert read(CSV).time == pytest.approx(VALUES[0])
    monkeypatch.setattr(objects, "MOST_ROWS_AN_OBJECT", 20)
    with pytest.raises(chirpcore.InputError, match="limit"):
        read(CSV)


@given(st.floats(-1e9, 1e9), st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'")]))
def test_numbers_in_any_style(value, style):
    written = f"{value:_.4f}".replace(".", style[0]).replace("_", style[1])
    assert parse_number(written, style[0]) == float(f"{value:.4f}")


@given(
    st.lists(
        st.tuples(st.integers(0, len(CSV) - 1), st.sampled_from(list('\n,;" \t#<-e\x00'))), min_size=1, max_size=4
    ),
    st.sampled_from([CSV, SPACED]),
)
def test_damage_never_crashes(tmp_path_factory, edits, content):
    for place, character in edits:
        content = content[:place] + character + content[place + 1 :]
    path = tmp_path_factory.mktemp("damaged") / "lc.csv"
    path.write_text(content)
    try:
        assert len(chirpcore.read(path)) >= 20
    except chirpcore.InputError as error:
        message = str(error)
        assert message.startswith(str(path))
