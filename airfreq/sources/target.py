"""The case that an import adds to: reading what is there, and replacing it all or not at all."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv
import tomlkit
from filelock import FileLock

from airfreq.case.read import SETTINGS_FILE, RawCase, read_case
from airfreq.case.schema import TABLES, Schema
from airfreq.case.settings import Settings, default_settings
from airfreq.errors import InputError, StorageError
from airfreq.files import whole_file
from airfreq.sources.edits import shaped
from airfreq.sources.ledger import FOLDER, Choices, Writers
from airfreq.sources.table import decode, find_header, find_table, read_sheets

#: Where a table goes, as its user saved it, before an import writes it anew.
ORIGINALS = f"{FOLDER}/originals"
_COLUMN_ORDER = ["year", "origin", "destination", "airline", "flights", "seats", "passengers"]
#: Columns that are written even if they are blank, for the user to fill in.
_ALWAYS = {
    "traffic": _COLUMN_ORDER,
    "fleet": ["airline", "aircraft", "seats", "count", "block_hours_per_day"],
}


@dataclass(frozen=True, eq=False)
class Target:
    """A case folder, which need not exist yet."""

    folder: Path
    raw: RawCase | None

    @property
    def settings(self) -> Settings:
        return self.raw.settings if self.raw else default_settings()

    def file(self, name: str) -> str:
        """The name of the file that holds a table; blank if none does."""
        return self.raw.tables[name].file if self.raw else ""

    def holds(self, path: Path) -> bool:
        """Whether `path` is the case's own, and so no download."""
        path, folder = path.resolve(), self.folder.resolve()
        own = self.raw is not None and path.parent == folder and path.name in self.raw.hashes
        return own or path.is_relative_to(folder / FOLDER)

    def table(self, name: str, choices: Choices) -> pd.DataFrame:
        """A table with any columns that the user added. It must be readable in full."""
        schema = TABLES[name]
        if self.raw is None:
            return shaped(None, schema)
        _refuse_errors(self.raw, name)
        table = self.raw.tables[name]
        for column in table.frame.filter(regex="_(unreadable|ambiguous)$"):
            for row, text in table.frame.loc[table.frame[column] != "", column].items():
                raise InputError(
                    f"{self.folder / table.file}, row {row}: {column.rpartition('_')[0]} is not "
                    f"one clear number: {text!r}. Mend it before importing more."
                )
        rows = shaped(table.frame, schema)
        return rows.join(self._remarks(schema)) if self.is_edited(name, choices) else rows

    def is_edited(self, name: str, choices: Choices) -> bool:
        """Whether a table's file is other than the last import wrote it."""
        file = self.file(name)
        return bool(self.raw and file and self.raw.hashes[file] != choices.hashes.get(file))

    def _remarks(self, schema: Schema) -> pd.DataFrame:
        file = self.file(schema.name)
        sheets = read_sheets((self.folder / file).read_bytes(), file)
        sheet = max(sheets, key=lambda sheet: find_header(sheet, schema.columns)[1])
        if not find_header(sheet, schema.columns)[1]:
            return pd.DataFrame()
        cells = find_table(sheet, schema.columns).cells
        return cells.drop(columns=[*schema.columns, *schema.aliases], errors="ignore")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make a second import into a case wait, lest each lose the other's rows."""
    lock = folder / FOLDER / ".lock"
    made = [path for path in lock.parents if not path.exists()]
    with ExitStack() as stack:
        stack.callback(_remove_unused, lock, made)
        try:
            stack.enter_context(FileLock(lock))
        except OSError as error:
            raise StorageError(f"Cannot write to {folder}: {error.strerror}.") from error
        yield


def _remove_unused(lock: Path, made: Sequence[Path]) -> None:
    """A refused import leaves no folder behind."""
    with suppress(OSError):
        if made and set(lock.parent.iterdir()) <= {lock}:
            lock.unlink(missing_ok=True)
            for folder in made:
                folder.rmdir()


def open_target(folder: Path) -> Target:
    """Read what a case folder holds. Settings that cannot be read are refused."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder}: a case is a folder, and this is a file.")
    raw = read_case(folder) if folder.exists() else None
    if raw:
        _refuse_errors(raw, SETTINGS_FILE)
    return Target(folder, raw)


def _refuse_errors(raw: RawCase, name: str) -> None:
    errors = [
        f"{raw.folder}/{finding.text()}"
        for finding in raw.findings
        if finding.severity == "error"
        and "." in finding.file
        and finding.file.casefold().startswith(name)
    ]
    if errors:
        raise InputError("\n".join([*errors, "Mend that before importing more."]))


def table_writers(target: Target, name: str, rows: pd.DataFrame, choices: Choices) -> Writers:
    """What to write for a table: its CSV file, and a copy of the user's own version."""
    writers: Writers = {}
    if target.is_edited(name, choices):
        original = (target.folder / target.file(name)).read_bytes()
        copy = f"{hashlib.sha256(original).hexdigest()[:8]}-{target.file(name)}"
        writers[target.folder / ORIGINALS / copy] = partial(Path.write_bytes, data=original)
    content = _csv(rows, name)
    choices.hashes[f"{name}.csv"] = hashlib.sha256(content).hexdigest()
    return writers | {target.folder / f"{name}.csv": partial(Path.write_bytes, data=content)}


def _csv(rows: pd.DataFrame, name: str) -> bytes:
    texts = rows.select_dtypes("str")
    filled = rows.notna().any() & (texts != "").any().reindex(rows.columns, fill_value=True)
    columns = list(dict.fromkeys([*_ALWAYS.get(name, []), *rows.columns[filled]]))
    quoted = any(texts[column].str.contains('[",\r\n]').any() for column in texts)
    options = arrow_csv.WriteOptions(
        include_header=False, quoting_style="needed" if quoted else "none"
    )
    body = pa.BufferOutputStream()
    arrow_csv.write_csv(pa.Table.from_pandas(rows[columns], preserve_index=False), body, options)
    return ",".join(columns).encode() + b"\n" + body.getvalue().to_pybytes()


def label_writers(target: Target, labels: Mapping[str, str], choices: Choices) -> Writers:
    """What to write to put `labels` in case.toml. Labels that the user wrote stay."""
    given = target.settings.labels
    changes = {
        name: label
        for name, label in labels.items()
        if given.get(name) != label and given.get(name) in (None, choices.labels.get(name))
    }
    choices.labels |= labels
    if not changes:
        return {}
    files = [name for name in (target.raw.hashes if target.raw else ()) if ".toml" in name.lower()]
    path = target.folder / (files[0] if files else SETTINGS_FILE)
    text = decode(path.read_bytes(), path.name) if files else ""
    document = tomlkit.parse("\n".join([*text.splitlines(), ""]).lstrip("\n"))
    document.setdefault("labels", tomlkit.table()).update(changes)
    return {path: partial(Path.write_text, data=tomlkit.dumps(document), encoding="utf-8")}


def write_all(target: Target, writers: Writers) -> None:
    """Write every file in full before any replaces its old self, which they do in order."""
    with ExitStack() as stack:
        for path, write in reversed(writers.items()):
            write(stack.enter_context(whole_file(path)))
    for name in TABLES:
        old, new = target.folder / target.file(name), target.folder / f"{name}.csv"
        try:
            if target.file(name) and new in writers and not old.samefile(new):
                old.unlink()
        except OSError as error:
            raise StorageError(
                f"Cannot remove {old}: {error.strerror}. Its rows are in {new.name}; delete it."
            ) from error
