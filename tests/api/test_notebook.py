"""What a notebook user calls."""

import inspect
from dataclasses import fields

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from support import short_mock

import chirpcore
from chirpcore.model.options import ModelOptions
from chirpcore.reading.options import ReadKeywords, ReadOptions

matplotlib.use("agg")
MOCK, PRIOR = short_mock(), chirpcore.Prior(period=(10, 300))


@pytest.fixture(scope="module")
def result():
    named = chirpcore.Lightcurve(MOCK.time, MOCK.magnitude, MOCK.error, ["ZTF g", "<b>ZTF r"] * 60)
    return chirpcore.fit(named, PRIOR, redshift=0.3, draws=100, max_draws=100)


def test_lightcurves_slice_join_and_convert():
    is_early = MOCK.time < 59500
    assert (len(MOCK[is_early]), len(MOCK[:7]), len(MOCK[-1])) == (is_early.sum(), 7, 1)
    for same in (MOCK[~is_early] + MOCK[is_early], chirpcore.read(MOCK.to_pandas()), chirpcore.read(MOCK.to_astropy())):
        assert (same.time.tolist(), same.magnitude.tolist()) == (MOCK.time.tolist(), MOCK.magnitude.tolist())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["data", "fit", "fold", "residuals", "forecast", "strain"])
def test_plots_go_on_the_callers_axes(result, kind):
    panel = Figure().add_subplot()
    assert result.plot(kind, ax=panel) is panel
    assert panel.lines
    assert panel.get_xlabel()


def test_the_corner_and_new_axes(result):
    assert len(result.plot("corner", ax=Figure().add_subplot())) == 28
    assert MOCK.plot().yaxis_inverted()
    with pytest.raises(chirpcore.InputError, match="fold"):
        result.plot("folded")


def test_the_model_can_be_called(result):
    data = result.lightcurve
    assert result.predict([59100.0, 59000.0, 60200.0], band="g", draws=50).shape == (50, 3)
    assert np.std(result.predict(data.time, data.band).mean(axis=0) - data.magnitude) < 0.05
    turns = np.diff(result.phase(data.reference_time + np.array([-1.0, 1.0]))) / (4 * np.pi)
    assert np.median(1 / turns) == pytest.approx(37, rel=0.01)
    assert np.isnan(result.phase([1e5])).all()
    assert result.residuals().std() < 0.7 * data.magnitude.std()
    assert result.residuals(standardised=True).std() == pytest.approx(1, abs=0.2)
    with pytest.raises(chirpcore.InputError, match="no single group 'i'"):
        result.predict([59000.0], band="i")


def test_users_text_stays_text_in_a_notebook(result):
    for shown in (result, result.lightcurve):
        assert "&lt;b&gt;ZTF r" in shown._repr_html_()
    assert "Is it a binary? Yes" in result.evidence._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("amplitude", [0.0, 0.2])
def test_a_periodogram_averages_to_the_search(amplitude):
    mock = short_mock(amplitude=amplitude)
    found, searched = chirpcore.periodogram(mock, PRIOR), chirpcore.search(mock, PRIOR, precision="full")
    shares = np.gradient(np.log(found.period)) / np.log(30)
    assert np.logaddexp.reduce(found.ln_bayes_factor + np.log(shares)) == pytest.approx(
        searched.ln_bayes_factor, abs=0.4
    )
    assert not amplitude or found.period_at_max_power == pytest.approx(37, rel=0.01)
    assert found.plot().lines
    assert found.plot("map").collections


@pytest.mark.parametrize("name", ["fit", "search", "search_catalogue", "search_table", "compare", "periodogram"])
def test_options_are_plain_keywords(name):
    function = getattr(chirpcore, name)
    defaults = {key: each.default for key, each in inspect.signature(function).parameters.items()}
    assert not hasattr(function, "__signature__")
    assert defaults.items() >= {each.name: each.default for each in fields(ModelOptions)}.items()
    assert list(ReadKeywords.__annotations__) == [each.name for each in fields(ReadOptions)]
