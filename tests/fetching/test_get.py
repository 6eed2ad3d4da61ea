"""`get`, against stand-ins for the archives on loopback. CHIRPCORE_TEST_LIVE=1 also asks the real ones."""

import json
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from support import short_mock

import chirpcore

RA, DEC, NAME = 150.1, 2.2, "Mock O'Brien/1"
PATHS = {
    "/cgi-bin/ZTF/nph_light_curves": "ztf",
    "/api/v0.1/panstarrs/dr2/detection.json": "ps1",
    "/api/v1/conesearch": "cone",
    "/api/v1/fp": "rubin",
    "/simbad/sim-tap/sync": "simbad",
}
TIMES = np.concatenate([55200 + 21.3 * np.arange(50), 58300 + 13.7 * np.arange(150), 61000 + 6.1 * np.arange(50)])
MOCK = short_mock(time=TIMES, period=63.0, time_to_merger=60.0, amplitude=0.2)


def documented(archive, request):
    mjd, mag, error = MOCK.time, MOCK.magnitude, MOCK.error
    if archive == "ztf":
        assert request["POS"].startswith(f"CIRCLE {RA}")
        columns = {"oid": 1 + np.arange(250) % 2, "mjd": mjd, "mag": mag, "magerr": error, "catflags": 0}
        return pd.DataFrame(columns | {"filtercode": ["zg", "zr"] * 125, "ra": RA, "dec": DEC})[50:200].to_csv(
            index=False
        )
    if archive == "ps1":
        jansky, start = 10 ** (-0.4 * (mag - 8.9)), 20 * (int(request["page"]) - 1)
        rows = [[7, RA, DEC, mjd[row], 2, jansky[row], 0.05 * jansky[row], "None"] for row in range(50)]
        names = "objID ra dec obsTime filterID psfFlux psfFluxErr psfQfPerfect"
        return json.dumps({"info": [{"name": each} for each in names.split()], "data": rows[start : start + 20]})
    if archive == "cone":
        return json.dumps([{"r:diaObjectId": 313875416793743402, "r:ra": RA, "r:dec": DEC}])
    if archive == "rubin":
        assert request["diaObjectId"] == "313875416793743402"
        flux = 10 ** (-0.4 * (mag - 31.4))
        columns = {
            "midpointMjdTai": mjd,
            "band": "i",
            "scienceFlux": flux,
            "psfFlux": flux - flux.mean(),
            "psfFluxErr": 0.05 * flux,
        }
        return pd.DataFrame(columns)[200:].add_prefix("r:").to_json(orient="records")
    is_known = "id = 'Mock O''Brien/1'" in request["QUERY"] or "CIRCLE" in request["QUERY"]
    names = [{"name": each} for each in ("main_id", "ra", "dec", "rvz_redshift")]
    return json.dumps({"metadata": names, "data": [["Q", RA, DEC, 0.7]] * is_known})


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        address, posted = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.asked.append(archive := PATHS[address.path])
        status, body = 200, documented(archive, json.loads(posted) if posted else dict(parse_qsl(address.query)))
        fault = self.server.faults.get(archive)
        if isinstance(fault, list) and fault:
            fault = fault.pop()
        status, body = fault if isinstance(fault, tuple) else (status, body)
        time.sleep(1.0 * (fault == "slow"))
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // (1 + (fault == "cut"))].encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.asked, server.faults, server.handle_error = [], {}, lambda *_: None
        server.options = [
            f"--server={key}=http://127.0.0.1:{server.server_port}" for key in ("ztf", "ps1", "rubin", "simbad")
        ]
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.shutdown()


@pytest.mark.slow
def test_from_a_name_to_a_verdict(server, command, rows):
    assert command("get", NAME, "--out", "quasar", *server.options).status == 0
    assert Path("quasar/ztf.csv").read_text() == documented("ztf", {"POS": f"CIRCLE {RA}"})
    found = command("fit", "quasar", "--out", "fit", "--period", 20, 100, "--json", "--no-report").json
    assert (found["name"], found["n_observations"], found["binary_verdict"]) == (NAME, 250, "Yes")
    assert (found["groups"], found["source"]["redshift"]) == (["Pan-STARRS r", "Rubin i", "ZTF g", "ZTF r"], 0.7)
    table = rows("quasar", "--period", 20, 100)
    assert (table["id"].tolist(), table["ln_bayes_factor"][0]) == (
        [NAME],
        pytest.approx(found["ln_bayes_factor"], abs=0.5),
    )


@pytest.mark.parametrize(
    ("archive", "fault"),
    [
        ("ztf", "cut"),
        ("ztf", (200, '<?xml version="1.0"?><VOTABLE><INFO name="QUERY_STATUS" value="ERROR"/></VOTABLE>')),
        ("ps1", "slow"),
        ("ps1", (200, "<html>Down for maintenance</html>")),
        ("rubin", (400, "{'status': 'error', 'text': 'no such object'}")),
        ("rubin", (200, '[{"nothing": 1}]')),
    ],
)
def test_a_failure_loses_no_other_archive_and_a_rerun_fetches_only_that(server, command, archive, fault):
    server.faults[archive], arguments = (
        fault,
        ("get", "--position", RA, DEC, "--out", "q", "--timeout", 0.5, *server.options),
    )
    outcome = command(*arguments)
    assert (outcome.status, f"{archive} failed" in outcome.err) == (1, True)
    partial = chirpcore.read("q")
    assert (len(partial), archive in partial.warnings[-1]) == (250 - (150 if archive == "ztf" else 50), True)
    server.faults, server.asked = {}, []
    assert command(*arguments).status == 0
    assert (set(server.asked) - {"cone"}, len(chirpcore.read("q")), chirpcore.read("q").warnings) == (
        {archive},
        250,
        (),
    )


def test_a_busy_server_is_asked_again_and_an_empty_reply_is_an_answer(server, command):
    server.faults = {"simbad": [(429, "")], "ztf": (200, "No rows returned"), "cone": (200, "[]")}
    assert "ztf no data, ps1 fetched, rubin no data" in " ".join(
        command("get", NAME, "--out", "q", *server.options).out.split()
    )
    server.asked = []
    assert (command("get", NAME, "--out", "q", *server.options).status, server.asked) == (0, [])


def test_a_table_of_targets(server, command, rows):
    Path("targets.csv").write_text(f"name,ra,dec,redshift\n../a,{RA},{DEC},1.5\nb,{RA},{DEC},\n")
    assert command("get", "--targets", "targets.csv", "--out", "many", "--from", "ztf", *server.options).status == 0
    assert (set(server.asked), len(os.listdir("many"))) == ({"ztf"}, 2)
    assert rows("many", "--period", 200, 300)["id"].tolist() == ["../a", "b"]
    Path("names.csv").write_text(f"name\n{NAME}\nUnheard of\n")
    outcome = command("get", "--targets", "names.csv", "--out", "named", *server.options)
    assert (outcome.status, "does not know 'Unheard of'" in outcome.err, "ztf fetched" in outcome.out) == (
        1,
        True,
        True,
    )


def test_nothing_of_the_users_is_replaced(server, command):
    Path("mine").mkdir()
    Path("mine/ztf.csv").write_text("my own")
    command("get", NAME, "--out", "mine", *server.options).assert_refused("was not fetched by chirpcore")
    command("get", NAME, "--out", "q", "--from", "simbad", *server.options)
    command("get", "Another", "--out", "q", *server.options).assert_refused("another target")
    command("get", NAME, "--out", "r", "--from", "ztf", *server.options).assert_refused("Only SIMBAD")


@pytest.mark.skipif(
    not os.environ.get("CHIRPCORE_TEST_LIVE"), reason="set CHIRPCORE_TEST_LIVE=1 to ask the real archives"
)
@pytest.mark.parametrize(
    ("archive", "target"),
    [
        ("ztf", {"name": "PG 1302-102"}),
        ("ps1", {"name": "PG 1302-102"}),
        ("rubin", {"position": (61.96482, -48.713443)}),
    ],
)
def test_the_live_services(tmp_path, archive, target):
    (fetched,) = chirpcore.get(out=tmp_path, archives=["simbad", archive], **target)
    assert (fetched.outcomes[archive], len(chirpcore.read(tmp_path)) > 0) == ("fetched", True)
