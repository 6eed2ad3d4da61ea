"""Which trials the validation runs, and what each kind depends on."""

import math
from typing import Any, NamedTuple

from chirpcore.study.plan import Config, config_subset


class MockKind(NamedTuple):
    """One row of the confusion matrix. `values` are those in which it differs from the usual binary there."""

    title: str
    values: dict[str, Any]
    is_binary: bool = True
    has_target: bool = True


_STEADY = {"time_left": math.inf}
_CLEAR = {"amplitude": (0.1, 0.25)}
_LONGEST = {"period": (500.0, 2400.0), "amplitude": (0.4, 1.0), "time_left": (100.0, 1e5)}
_LENSING = {"shape": "lensing", "amplitude": (0.2, 0.5), "einstein_radius": (0.06, 0.2), "second_flare": (0.1, 0.8)}
_FLARES = {"hypothesis": "flares", "period": (25.0, 150.0), "amplitude": (0.15, 0.4), "colour_index": (0.8, 2.0)}
MOCK_KINDS = {
    "short": MockKind("1.2 to 5 d", {"period": (1.2, 5.0)}),
    "usual": MockKind("8 to 80 d", {}),
    "loud": MockKind("0.25 to 1 mag", {"amplitude": (0.25, 1.0)}),
    "long": MockKind("80 to 500 d, of 0.4 to 1 mag", {"period": (80.0, 500.0), "amplitude": (0.4, 1.0)}),
    "longest": MockKind("500 to 2400 d, of 0.4 to 1 mag", _LONGEST, has_target=False),
    "soon": MockKind("merging in 0.1 to 0.8 yr", {"time_left": (0.1, 0.8)}),
    "sawtooth": MockKind("sawtooth", {"shape": "sawtooth"}),
    "lagging": MockKind("lags of 2 to 5 d", {"lag": (2.0, 5.0)}),
    "absent": MockKind("absent for four years", _CLEAR | {"absent_years": 4.0, "absent_from": (0.02, 1.0)}),
    "blue": MockKind("six times stronger in u than in r", {"amplitude": (0.05, 0.13), "colour_index": 2.8}),
    "lensing": MockKind("lensing flares", _LENSING, has_target=False),
    "bursts": MockKind(
        "uneven bursts",
        _CLEAR | {"shape": "bursts", "rise_fraction": (0.2, 0.4), "decay_fraction": (0.2, 0.6), "height_scatter": 0.5},
    ),
    "jitter": MockKind("early or late by 0.1 cycles", _CLEAR | {"jitter": 0.1}, has_target=False),
    "lump": MockKind("beside a lump", {"period": (3.0, 25.0), "amplitude": (0.04, 0.1), "lump": (0.1, 0.2)}),
    "steady": MockKind("steady", _STEADY, has_target=False),
    "faint": MockKind("0.02 to 0.06 mag", {"amplitude": (0.02, 0.06)}, has_target=False),
    "oscillation": MockKind("oscillation", {"hypothesis": "oscillation", "memory_cycles": (2.0, 8.0)}, False),
    "wander": MockKind("period that walks by 1 to 5%", {"hypothesis": "wander", "wander": (0.01, 0.05)}, False, False),
    "levelling": MockKind(
        "frequency that levels off",
        {"hypothesis": "wander", "wander": (0.02, 0.3), "levelling": (0.15, 0.6)},
        False,
        False,
    ),
    "flares": MockKind("repeating flares", _FLARES, False),
    "slowing": MockKind("slowing period", {"slowing": True, "time_left": (3.0, 60.0)}, False),
    "star": MockKind(
        "RR Lyrae star",
        _STEADY
        | {
            "period": (0.3, 0.8),
            "amplitude": (0.15, 0.5),
            "shape": "sawtooth",
            "rise_fraction": (0.15, 0.45),
            "sigma": 0.0,
        },
        False,
    ),
    "season": MockKind(
        "yearly error", _STEADY | {"period": 365.25, "amplitude": (0.1, 0.3), "sigma": (0.03, 0.15)}, False
    ),
    "quasar": MockKind("quasar", {"amplitude": 0.0}, False),
}
LOOK_ALIKE_FAMILIES = {  # whose leaks set the purity of the forecast's lists
    "star": "periodic stars",
    "oscillation": "loud oscillations",
    "wander": "wandering clocks",
    "flares": "repeating flares",
}
LOOK_ALIKE_TRIALS = (*(f"confusion-{family}" for family in LOOK_ALIKE_FAMILIES), "real_confusion")
NOISE_KINDS = ("drw", "fitted", "steep", "outliers")
OPTIONS = ("harmonics", "doppler", "dho", "scaled", "free", "combined", "laws")
QUASAR_OPTIONS = ("quasar", "quasar_bands", "quasar_combined")
QUASAR_NOISE_KINDS = ("drw", "steep", "outliers")
_SIGNALS = {"pulses": ("sawtooth", "lensing", "eccentric"), "ringing": ("dho", "chirp"), "bands": ("chirp",)}
_TRIALS_A_JOB = {
    **{"ranks": 80, "bayes": 1500, "alarms": 500, "real": 1, "threshold": 1000, "forecast": 10, "binaries": 500},
    **{"option_ranks": 25, "option_bayes": 100, "option_ranks-combined": 10, "laws": 10},
    **{"quasar_ranks": 25, "quasar_bayes": 250, "quasar_alarms": 250},
    **{"pulses": 100, "ringing": 100, "bands": 20, "confusion": 50, "real_confusion": 1},
    **{f"{kind}-null": 500 for kind in _SIGNALS},
}
_MOCK_KEYS = ["seed", "survey"]
_POWER_KEYS = [f"power.{key}" for key in ("period_days", "injected_period_days", "sigma", "tau_days")]
_FORECAST_KEYS = [
    *_MOCK_KEYS,
    "population",
    "binaries",
    "merger_time_sets.merger_years",
    "validation.forecast",
]
_KEYS = {
    **{kind: [*_MOCK_KEYS, "validation.calibration"] for kind in ("ranks", "bayes", "option_ranks", "option_bayes")},
    **{kind: [*_MOCK_KEYS, *_POWER_KEYS, f"validation.{kind}"] for kind in (*_SIGNALS, "laws")},
    "alarms": [*_MOCK_KEYS, "validation.false_alarms"],
    **{kind: [*_MOCK_KEYS, "validation.calibration"] for kind in ("quasar_ranks", "quasar_bayes")},
    "quasar_alarms": [*_MOCK_KEYS, "validation.false_alarms"],
    "real": ["seed"],
    "confusion": [*_MOCK_KEYS, "validation.confusion.visit_lists", "validation.confusion.magnitude_range"],
    "real_confusion": ["seed"],
    "threshold": _FORECAST_KEYS,
    "forecast": _FORECAST_KEYS,
    "binaries": _FORECAST_KEYS,
}
_FUNCTIONS = {
    "ranks": "calibration.rank_trial",
    **dict.fromkeys(("option_ranks", "quasar_ranks"), "calibration.option_rank_trial"),
    **dict.fromkeys(("bayes", "option_bayes", "quasar_bayes"), "calibration.bayes_trial"),
    "alarms": "alarms.alarm_trial",
    "quasar_alarms": "alarms.quasar_alarm_trial",
    "real": "real_quasars.real_trials",
    "confusion": "confusion.mock_trial",
    "real_confusion": "confusion.real_trials",
    "pulses": "extensions.pulse_trial",
    "ringing": "extensions.ringing_trial",
    "bands": "extensions.band_trial",
    "laws": "extensions.law_trial",
    "threshold": "forecast_searches.threshold_trial",
    "forecast": "forecast_searches.signal_trial",
    "binaries": "forecast_binaries.binary_trial",
}


def real_searches(config: Config) -> dict[str, Config]:
    """The settings for each real set under each model, keyed by 'set.model'."""
    shared = dict(config["validation"]["real_quasars"])
    sets, models = shared.pop("sets"), shared.pop("models")
    unnamed: dict[str, Config] = {"quasars": {}} if shared["inputs"] else {}
    sets = unnamed | {name: {"band": []} | each for name, each in sets.items()}
    skipped = {name: each.pop("skip_models", []) for name, each in sets.items()}
    return {
        f"{name}.{model}": shared | {"clip": None} | sets[name] | models[model]
        for name in sets
        for model in models
        if models[model] and model not in skipped[name]
    }


def trial_counts(config: Config) -> dict[str, int]:
    """Keyed by 'kind-variant'."""
    calibration, alarms, quasar, forecast, extensions = (
        config["validation"][key] for key in ("calibration", "false_alarms", "quasar_noise", "forecast", "extensions")
    )
    return {
        "ranks-right": calibration["n_fits"],
        "ranks-wrong": calibration["n_wrong_fits"],
        "bayes-right": calibration["n_searches"],
        "bayes-wrong": calibration["n_searches"] // 4,
        **{f"alarms-{kind}": alarms["n_mocks"] if kind == "drw" else alarms["n_odd_mocks"] for kind in NOISE_KINDS},
        **{f"real-{name}": each["jobs"] for name, each in real_searches(config).items()},
        **{f"quasar_ranks-{option}": quasar["n_fits"] // (1 if option == "quasar" else 4) for option in QUASAR_OPTIONS},
        **{
            f"quasar_bayes-{option}": quasar["n_searches"] // (1 if option == "quasar" else 4)
            for option in QUASAR_OPTIONS
        },
        **{f"quasar_alarms-{kind}": quasar["n_mocks"] for kind in QUASAR_NOISE_KINDS},
        **{f"confusion-{kind}": config["validation"]["confusion"]["n_mocks"] for kind in MOCK_KINDS},
        **{f"real_confusion-{name}": 1 for name in config["validation"]["confusion"]["sets"]},
        "threshold-rubin": forecast["n_noise_mocks"],
        "forecast-rubin": forecast["n_binaries"],
        "binaries-all": forecast["n_draws"],
        **{f"option_ranks-{option}": extensions["n_fits"] for option in OPTIONS},
        **{f"option_bayes-{option}": extensions["n_searches"] for option in OPTIONS},
        **{f"{kind}-null": extensions["n_null_mocks"] for kind in _SIGNALS},
        **{f"{kind}-{each}": config["validation"][kind]["n_mocks"] for kind in _SIGNALS for each in _SIGNALS[kind]},
        **{f"laws-{variant}": config["validation"]["laws"]["n_mocks"] for variant in ("null", "chirp")},
    }


def job_names(config: Config, kind: str) -> list[str]:
    """Of a kind, or of one 'kind-variant'."""
    return [
        f"{name}-{index}"
        for name, count in trial_counts(config).items()
        if kind in (name, name.partition("-")[0])
        for index in range(math.ceil(count / _job_size(name)))
    ]


def job_of(config: Config, name: str) -> Config:
    """All that the job's result depends on."""
    kind, variant, index = name.split("-")
    size = _job_size(f"{kind}-{variant}")
    start = int(index) * size
    stop = min(start + size, trial_counts(config)[f"{kind}-{variant}"])
    sets = {"real": real_searches(config), "real_confusion": config["validation"]["confusion"]["sets"]}
    real = {"real": sets[kind][variant]} if kind in sets else {}
    job = {"kind": kind, "variant": variant, "trials": [start, stop]}
    return job | {"function": f"study.validation.{_FUNCTIONS[kind]}"} | config_subset(config, _KEYS[kind]) | real


def _job_size(name: str) -> int:
    return _TRIALS_A_JOB.get(name, _TRIALS_A_JOB[name.partition("-")[0]])
