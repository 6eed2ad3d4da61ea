"""`chirpcore.get`."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from chirpcore.errors import InputError
from chirpcore.fetching import ps1, rubin, simbad, ztf
from chirpcore.fetching.service import Answer, Service, ServiceError
from chirpcore.fetching.targets import target, targets_in
from chirpcore.reading.downloads import ARCHIVE_NAMES, RECORD_FILE, Download
from chirpcore.reading.options import ReadOptions
from chirpcore.reading.sources import Pieces, objects_in
from chirpcore.runtime.files import PathLike, file_name, require_writable_folder, write_atomically

_ARCHIVES = {"ztf": ztf, "ps1": ps1, "rubin": rubin, "simbad": simbad}


class Fetched(NamedTuple):
    """What `get` returns for each target.

    Attributes
    ----------
    folder : Path
        Which `read`, `fit` and `search` take.
    outcomes : dict
        For each archive: 'fetched', 'no data', 'kept' from an earlier run, or 'failed' and why.
    """

    name: str
    folder: Path
    position: tuple[float, float] | None
    redshift: float | None
    outcomes: dict[str, str]


def get(
    name: str | None = None,
    *,
    out: PathLike,
    position: tuple[float, float] | None = None,
    targets: PathLike | None = None,
    archives: Iterable[str] = ARCHIVE_NAMES,
    servers: Mapping[str, str] | None = None,
    timeout: float = 300.0,
    progress: bool = False,
) -> list[Fetched]:
    """Download lightcurves, and save each reply as it came. A second call fetches only what is missing.

    Parameters
    ----------
    name : str, optional
        As SIMBAD knows it. With a `position`, it is only a label.
    out : path
        The folder to fill. With `targets`, each gets a folder within it.
    position : (float, float), optional
        Right ascension and declination, in degrees.
    targets : path, optional
        A table with a column `name`, or `ra` and `dec`, or all three; and perhaps `redshift`.
    archives : list of str
        The only ones to ask, among 'ztf', 'ps1', 'rubin' and 'simbad'.
    servers : dict, optional
        The address of a mirror, by archive.
    timeout : float
        The seconds to wait for each reply.
    progress : bool
        Shows a progress bar.

    Returns
    -------
    list of Fetched
    """
    chosen, servers = [archives] if isinstance(archives, str) else list(archives), dict(servers or {})
    if unknown := {*chosen, *servers} - {*_ARCHIVES}:
        raise InputError(f"The archives are {', '.join(_ARCHIVES)}, and not '{min(unknown)}'.")
    if not all(each.startswith(("http://", "https://")) for each in servers.values()) or not 0 < timeout < 1e5:
        raise InputError("A --server is an archive and an address, as in ztf=https://…, and --timeout is positive.")
    if bool(targets) == bool(name or position):
        raise InputError("Give a name or a --position, or else a table of --targets.")
    wanted = targets_in(targets) if targets else [target(name, position and (position[0], position[1]))]
    if "simbad" not in chosen and (unplaced := [each.name for each in wanted if not each.position]):
        raise InputError(f"Only SIMBAD can find '{unplaced[0]}'. Add simbad to --from, or give its position.")
    folders = [Path(out, file_name(each.name)) if targets else Path(out) for each in wanted]
    records = [_resumed(*each) for each in zip(wanted, folders, strict=True)]
    with ExitStack() as stack:
        services = {
            key: stack.enter_context(closing(Service(servers.get(key, _ARCHIVES[key].SERVER), timeout)))
            for key in chosen
        }
        shown = tqdm(records, desc="fetching", unit=" targets", disable=not progress)
        return [_fetched(record, folder, services) for record, folder in zip(shown, folders, strict=True)]


def _resumed(wanted: Download, folder: Path) -> Download:
    if not (record := Download.open(folder)):
        if taken := [path for key in _ARCHIVES for path in folder.glob(f"{key}*") if path.suffix in (".csv", ".json")]:
            raise InputError(f"{taken[0]}: exists, and was not fetched by chirpcore. Choose another --out.")
        return wanted
    if record.name != wanted.name or (wanted.position and tuple(record.position or ()) != wanted.position):
        raise InputError(f"{folder}: holds another target, '{record.name}'. Choose another --out.")
    record.redshift = wanted.redshift or record.redshift
    return record


def _fetched(record: Download, folder: Path, services: dict[str, Service]) -> Fetched:
    require_writable_folder(folder)
    outcomes = {}
    record.save(folder)
    for key in sorted(services, key="simbad".__ne__):
        if (
            key in record.lightcurves
            and record.position
            and all((folder / each).is_file() for each in record.lightcurves[key])
        ):
            outcomes[key] = "kept"
            continue
        record.lightcurves.pop(key, None)
        try:
            answer = _answer(key, services[key], record)
            for file, content in answer.replies.items():
                write_atomically(folder / file, content)
            if answer.lightcurves:  # a reply that cannot be read must be fetched again
                list(objects_in(Pieces([folder / each for each in answer.lightcurves]), ReadOptions()))
            record.lightcurves[key], record.warnings[key] = answer.lightcurves, answer.warning
            outcomes[key] = "fetched" if answer.lightcurves or (key == "simbad" and record.redshift) else "no data"
        except (ServiceError, InputError, KeyError, TypeError, ValueError) as error:
            outcomes[key] = (
                f"failed: {error}" if isinstance(error, ServiceError) else f"failed: its reply cannot be read ({error})"
            )
            record.warnings[key] = f"Nothing was fetched from {key}, which failed. Run `chirpcore get` again."
        record.warnings = {key: each for key, each in record.warnings.items() if each}
        record.save(folder)
    if not record.position:
        (folder / RECORD_FILE).unlink()  # so that the folder can be used for the right name
    return Fetched(
        record.name, folder, record.position and (record.position[0], record.position[1]), record.redshift, outcomes
    )


def _answer(key: str, service: Service, record: Download) -> Answer:
    if key != "simbad":
        if not record.position:
            raise ServiceError("the target has no position")
        return _ARCHIVES[key].fetch(service, record.position)  # type: ignore[no-any-return]
    entry = simbad.look_up(service, record.name, record.position)
    if not (record.position or entry.position):
        raise ServiceError(f"it does not know '{record.name}'. Check the name, or give its position")
    record.position, record.redshift = record.position or entry.position, record.redshift or entry.redshift
    return entry.answer
