"""Copy one run's figures into the docs, as a set that one commit, config and seed make again."""

import json
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

from chirpcore.errors import InputError
from chirpcore.runtime.files import write_atomically
from chirpcore.storage.formats import FORMAT
from chirpcore.study.planning.stages import Plan
from chirpcore.study.provenance import record_of, require_whole

_CODE = ("Snakefile", "workflow", "src", "config", "envs", "profiles", "pyproject.toml")


def clean_commit(checkout: Path) -> str:
    try:
        commit, changed = (
            subprocess.run(["git", *each], cwd=checkout, capture_output=True, text=True, check=True).stdout.rstrip()
            for each in (["rev-parse", "HEAD"], ["status", "--porcelain", "--", *_CODE])
        )
    except (OSError, subprocess.CalledProcessError) as error:
        raise InputError(f"{checkout}: is not a git checkout, so no commit can be recorded.") from error
    if changed:
        raise InputError(f"Only committed code can be published. Commit these first:\n{changed}")
    return commit


def require_no_others(copies: Iterable[str], folder: Path) -> None:
    """Figures that this run would leave in place would pass for part of its set."""
    names = {Path(path).name for path in copies}
    if others := sorted(path.name for path in folder.glob("[!.]*") if path.name not in names):
        raise InputError(
            f"{folder} has {', '.join(others)}, which this config does not make. "
            "Give the config that makes them too, or delete them."
        )


def require_one_run(paths: Iterable[str], plan: Plan) -> None:
    """Each file, and all that it was made from, must have had the code, data and config of this plan."""
    seen, waiting, current = set(), list(paths), {}
    while waiting:
        if (path := waiting.pop()) in seen or Path(path).parent.name == "settings":
            continue
        seen.add(path)
        entry = record_of(path) or {"config": {}}
        if (stage := entry["config"].get("stage")) and stage not in current:
            current[stage] = json.loads(plan.settings_text(stage))
        if not stage or entry["config"] != current[stage]:
            raise InputError(f"{path}: was made by other code, data or settings. Delete it, so that it is made again.")
        waiting += entry["inputs"]


def publish(copies: Mapping[str, str], plan: Plan, record_path: str) -> None:
    """`copies` maps results to their places in the docs."""
    require_whole(copies)
    require_one_run(copies, plan)
    entry = {"format": FORMAT, "commit": clean_commit(plan.checkout), "seed": plan.config["seed"]}
    Path(record_path).unlink(missing_ok=True)  # until every file is of the new set
    for source, copy in copies.items():
        write_atomically(copy, Path(source).read_bytes())
    write_atomically(
        record_path, json.dumps(entry | {"config": plan.config, "files": sorted(copies.values())}, indent=1)
    )
