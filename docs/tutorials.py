"""Follow the tutorials word for word, and remake their pictures: python docs/tutorials.py DATA_FOLDER

The tests use `steps` too. Nothing is downloaded or installed: the files come from the data folder.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
# A block of commands or a file to save, and the output that the page shows after it, if any.
_BLOCK = re.compile(r"(?:`(\S+\.yaml)`:\n\n```yaml|```sh)\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.DOTALL)
_STAND_INS = """set -e
make() { :; }; source() { :; }
curl() { for each; do [[ $each == -O ]] || cp "data/pg1302/${each##*/}" .; done; }
snakemake() { command snakemake "$@" --snakefile "$ROOT/Snakefile"; }
"""
_COPIES = {
    "candidate/fit.png": "candidate_fit",
    "candidate/check.png": "candidate_check",
    "pg1302/fit.png": "pg1302_fit",
    "claim.png": "pg1302_check",
    "results-mine/catalogue/fits/binary_*/fit.png": "survey_fit",
}
_SCREENS = {
    "candidate/report.html": ("candidate_report", "1000,1060"),
    "review/index.html": ("survey_review", "1280,860"),
    ROOT / "results-quick/report.html": ("study_report", "1280,720"),
}


def steps(page: str, folder: Path, data: Path, workflows: bool = True) -> Iterator[tuple[str, str]]:
    """Run each block in the folder, and yield what it printed and what the page shows."""
    if not (folder / "data").exists():
        (folder / "data").symlink_to(data.resolve())
    for name, text, shown in _BLOCK.findall((ROOT / page).read_text()):
        if name:
            (folder / name).write_text(text)
        elif workflows or "snakemake" not in text:
            script = ["bash", "-c", f"ROOT=$0 PATH=$1:$PATH\n{_STAND_INS}{text}", ROOT, Path(sys.executable).parent]
            yield subprocess.run(script, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout, shown


def main(data: Path, folder: Path) -> None:
    import chirpcore
    from chirpcore.plots.style import framed_figure, save_figure, styled

    for page in ("README.md", "docs/candidate.md", "docs/survey.md"):
        for printed, _ in steps(page, folder, data):
            print(printed)
    with styled():
        figure = framed_figure(2.3)
        chirpcore.FitResult.load(folder / "mock").plot("fit", figure.add_subplot())
        save_figure(figure, IMAGES / "chirp.png", 200)
        figure = framed_figure(2.6)
        chirpcore.FitResult.load(folder / "candidate").plot("timing", figure.add_subplot())
        save_figure(figure, IMAGES / "candidate_timing.png", 150)
    for path, name in _COPIES.items():
        shutil.copy(next(folder.glob(path)), IMAGES / f"{name}.png")
    for path, (name, size) in _SCREENS.items():
        options = (
            "--headless",
            "--no-sandbox",
            "--hide-scrollbars",
            "--virtual-time-budget=5000",
            f"--window-size={size}",
        )
        shot = ["chromium", *options, f"--screenshot={IMAGES / name}.png", (folder / path).as_uri()]
        subprocess.run(shot, check=True, capture_output=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
