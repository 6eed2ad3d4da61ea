"""Search the Stripe 82 quasars and the Gaia candidates, and compare with what was published.

python benchmarks/real_catalogues.py DATA_FOLDER FIGURE.png
"""

import sys
import tempfile
from pathlib import Path

from chirpcore.runtime.process import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402

import chirpcore  # noqa: E402
from chirpcore.model.model import build_model  # noqa: E402
from chirpcore.model.options import PAPER_OPTIONS  # noqa: E402
from chirpcore.plots.style import BLUE, PAGE_INCHES, new_figure, save_figure, styled  # noqa: E402
from chirpcore.searching.search import Search  # noqa: E402

# dbID: period in days. The first two are from Graham et al. (2015), and the rest from Charisi et al. (2016).
PUBLISHED = {
    4118411: 1818,
    2515171: 1666,
    271311: 443.1,
    2017843: 445.2,
    2598355: 452.9,
    1800511: 316.7,
    1821087: 456.0,
    519456: 467.3,
    3958875: 486.3,
}
SHOWN = ["ln_bayes_factor", "ln_bayes_factor_chirp", "period", "n_cycles"]


def searched(inputs: Path | list[Path], **options: object) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        print(chirpcore.search_catalogue(inputs, Path(folder, "found.parquet"), **options))
        table = pd.DataFrame(chirpcore.load_search_table(Path(folder, "found.parquet")))
    return (
        table[table.status == "ok"].astype({"id": int}).set_index("id").sort_values("ln_bayes_factor", ascending=False)
    )


def noise_only_fit(lightcurve: chirpcore.Lightcurve) -> np.ndarray:
    """Posterior means of log SF∞ and log τ with the error bars trusted, which is the model of MacLeod et al."""
    values, weights = Search(build_model(lightcurve, chirpcore.Prior(), PAPER_OPTIONS), 0).noise.draws
    return (np.log([values["sigma"], values["tau"]]) @ weights + [0.5 * np.log(2), 0]) / np.log(10)


def published_candidates(folder: Path) -> None:
    print("| dbID | Published period (d) | ln B, blind | ln B | Amplitude under (mag) |\n" + "|---" * 5 + "|")
    for name, period in PUBLISHED.items():
        lightcurve = chirpcore.read(folder / "QSO_S82" / str(name))
        blind, near = (
            chirpcore.search(lightcurve, chirpcore.Prior(period=each), precision="full")
            for each in (None, (0.9 * period, 1.1 * period))
        )
        values = f"{blind.ln_bayes_factor:.1f} | {near.ln_bayes_factor:.1f} | {near.amplitude_upper_limit:.2f}"
        print(f"| {name} | {period:.0f} | {values} |".replace("-", "−"))


def stripe_82(folder: Path) -> pd.DataFrame:
    found = searched(folder / "QSO_S82", band="r")

    def lightcurve(name: int, **options: object) -> chirpcore.Lightcurve:
        return chirpcore.read(folder / "QSO_S82" / str(name), band="r", **options)

    for name in found.index[:3]:
        print(
            "top",
            name,
            found.loc[name, [*SHOWN, "n_observations"]].astype(float).round(1).tolist(),
            found.loc[name, "verdict"],
        )

    fits = np.loadtxt(folder / "s82drw_r.dat")
    theirs = pd.DataFrame(
        {"their_tau": fits[:, 7], "their_drive": fits[:, 8]}, np.loadtxt(folder / "DB_QSO_S82")[:, 0].astype(int)
    )
    is_good = (
        (fits[:, 7] > -10) & (fits[:, 13] == 0) & (fits[:, 14] - fits[:, 15] > 2) & (fits[:, 14] - fits[:, 16] > 0.05)
    )
    both = found.join(theirs[is_good], how="inner")
    both[["our_amplitude", "our_tau"]] = [noise_only_fit(lightcurve(name)) for name in both.index]
    both["their_amplitude"] = both.their_drive + 0.5 * (both.their_tau - np.log10(365.25))
    both["our_drive"] = both.our_amplitude - 0.5 * (both.our_tau - np.log10(365.25))
    for name in ("drive", "amplitude", "tau"):
        low, median, high = (both[f"our_{name}"] - both[f"their_{name}"]).quantile([0.16, 0.5, 0.84])
        print(f"{name}: ours - theirs = {median:+.2f} dex, scatter {(high - low) / 2:.2f}, over {len(both)} quasars")
    return both


def gaia(folder: Path) -> pd.DataFrame:
    path = folder / "gaia_smbhb_candidates_lc_compressed.parquet"
    theirs = pd.read_csv(folder / "gasp_only_candidates.csv", index_col="gaia_dr3_id")
    both = searched(path).assign(log_bf_PR=theirs.log_bf_PR, period_published=theirs.period)
    print(both[[*SHOWN, "log_bf_PR", "period_published"]].head(5).round(1).to_string())
    print(both[[*SHOWN, "log_bf_PR"]].describe().round(2).to_string())
    print(both.verdict.value_counts().to_string())
    print("rank correlation", round(both.ln_bayes_factor.corr(both.log_bf_PR, method="spearman"), 2))
    print("periods within 10%", ((both.period / both.period_published - 1).abs() < 0.1).sum())
    for threshold in (3, 5):
        print(
            f"ln B > {threshold}:",
            (is_above := both.ln_bayes_factor > threshold).sum(),
            "with 3 cycles:",
            (is_above & (both.n_cycles >= 3)).sum(),
        )
    return both


def main(data: Path, figure_path: str) -> None:
    published_candidates(data / "stripe82")
    quasars, candidates = stripe_82(data / "stripe82"), gaia(data / "gaia")
    pairs = {
        r"Stripe 82: $\log_{10}$ SF$_\infty$ (mag)": (quasars.their_amplitude, quasars.our_amplitude, "MacLeod et al."),
        r"Stripe 82: $\log_{10} \tau$ (d)": (quasars.their_tau, quasars.our_tau, "MacLeod et al."),
        "Gaia: log Bayes factor": (candidates.log_bf_PR, candidates.ln_bayes_factor, "Huijse et al."),
    }
    with styled():
        figure = new_figure(PAGE_INCHES, 2.5)
        for panel, (title, (theirs, ours, source)) in zip(figure.subplots(1, 3), pairs.items(), strict=True):
            panel.plot(theirs, ours, ".", color=BLUE, markersize=2.5)
            panel.axline((theirs.median(), theirs.median()), slope=1, color="black", linewidth=0.6)
            panel.set(title=title, xlabel=source, ylabel="chirpcore")
        save_figure(figure, figure_path, 200)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
