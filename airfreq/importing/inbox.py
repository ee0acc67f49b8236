"""The inbox: a folder of downloads, of which each yearly run imports those that are new.

A download is known by its content, and is never moved or deleted. Each import is first tried on a
copy of the case, so a download that would leave it unfit to plan never reaches the case itself.
"""

import hashlib
import json
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from airfreq.case.load import load_case
from airfreq.case.question import ask
from airfreq.case.read import bundled_case, read_case
from airfreq.errors import InputError, cause_of
from airfreq.files import whole_file
from airfreq.importing.importer import ImportSummary, import_files
from airfreq.importing.ledger import FOLDER

#: In a case: the name of each download that came from its inbox, by its SHA-256.
RECORD = f"{FOLDER}/inbox.json"
#: What browsers call a download that is not yet whole.
UNFINISHED_SUFFIXES = (".crdownload", ".download", ".part", ".partial", ".tmp")
SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True, eq=False)
class Delivery:
    """What became of the new downloads."""

    imports: list[ImportSummary] = field(default_factory=list)
    #: The downloads that are now in the case, by their paths within the inbox.
    imported: list[str] = field(default_factory=list)
    #: Why each of the others is not. The next run tries them again.
    refused: dict[str, str] = field(default_factory=dict)


def import_inbox(case: Path, inbox: str) -> Delivery:
    """Import what is new in `inbox`, a path from the case's folder. No failure is raised."""
    delivery = Delivery()
    try:
        folder = _inbox_folder(case, inbox)
        new = _new_downloads(case, folder, delivery)
    except Exception as error:
        delivery.refused[inbox] = cause_of(error)
        return delivery

    def take(files: Sequence[Path]) -> None:
        summary = _import_unless_harmful(files, case)
        names = {new[file]: file.relative_to(folder).as_posix() for file in files}
        delivery.imports.append(summary)
        delivery.imported.extend(names.values())
        with whole_file(case / RECORD) as scratch:
            scratch.write_text(json.dumps(_recorded(case) | names, indent=2) + "\n", "utf-8")

    # Some downloads need each other, so they are parted only if they fail together.
    batches = [list(new)] if new else []
    while batches:
        files = batches.pop(0)
        try:
            take(files)
        except Exception as error:
            if len(files) > 1:
                batches = [[file] for file in files]
            else:
                delivery.refused[files[0].relative_to(folder).as_posix()] = cause_of(error)
    return delivery


def _inbox_folder(case: Path, inbox: str) -> Path:
    folder = (case / Path(inbox).expanduser()).resolve()
    if case.resolve().is_relative_to(bundled_case().resolve().parent):
        raise InputError("A bundled case takes no imports. Copy it, and serve the copy.")
    if not folder.is_dir():
        raise InputError(f"schedule.inbox: {folder} is no folder.")
    if case.resolve().is_relative_to(folder):
        raise InputError(f"schedule.inbox: {folder} holds the case. Give downloads a folder apart.")
    return folder


def _new_downloads(case: Path, folder: Path, delivery: Delivery) -> dict[Path, str]:
    """The SHA-256 of each new download. The latest comes last, so that its figures stand."""
    seen = set(_recorded(case))
    files = [file for file in folder.rglob("*") if _is_download(file, folder)]
    new = {}
    for file in sorted(files, key=lambda file: (file.stat().st_mtime_ns, file)):
        try:
            with file.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            name = file.relative_to(folder).as_posix()
            delivery.refused[name] = f"It cannot be read: {error.strerror}."
            continue
        if digest not in seen:
            new[file] = digest
            seen.add(digest)
    return new


def _is_download(file: Path, folder: Path) -> bool:
    parts = [part.casefold() for part in file.relative_to(folder).parts]
    hidden = any(part.startswith((".", "~$")) or part in SYSTEM_FILES for part in parts)
    return file.is_file() and not hidden and not parts[-1].endswith(UNFINISHED_SUFFIXES)


def _recorded(case: Path) -> dict[str, str]:
    """A record that is missing or damaged costs only time, since no row is imported twice."""
    try:
        return dict(json.loads((case / RECORD).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _import_unless_harmful(files: Sequence[Path], case: Path) -> ImportSummary:
    with TemporaryDirectory() as scratch:
        trial = Path(scratch)
        for name in read_case(case).hashes:
            shutil.copyfile(case / name, trial / name)
        if (case / FOLDER).is_dir():
            shutil.copytree(case / FOLDER, trial / FOLDER, ignore=shutil.ignore_patterns(".*"))
        try:
            import_files(files, trial, same_airports=True)
        except InputError as error:
            raise InputError(str(error).replace(scratch, str(case))) from None
        if (fault := _fault_of(trial)) and not _fault_of(case):
            fault = fault.replace(scratch, str(case))
            raise InputError(f"With it, the case could not be planned: {fault}")
    return import_files(files, case, same_airports=True)


def _fault_of(case: Path) -> str:
    """Why a case cannot be planned, if it cannot."""
    try:
        ask(load_case(case))
    except InputError as error:
        return str(error)
    return ""
