"""The board's history in an SQLite file. A step is on the disk before the page is told of it."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bap._board.records import Packer, Unpacker
from bap._board.state import State
from bap._io.files import writing
from bap._values import limits
from bap._values.errors import InputError

_APPLICATION, _VERSION = int.from_bytes(b"bapb"), 1
_TABLES = f"""
    BEGIN;
    CREATE TABLE steps (number INTEGER PRIMARY KEY, label TEXT, state TEXT, is_undone INTEGER);
    CREATE TABLE blobs (digest TEXT PRIMARY KEY, data BLOB);
    CREATE TABLE uses (
        step INTEGER REFERENCES steps ON DELETE CASCADE, digest TEXT, PRIMARY KEY (step, digest)
    );
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT);
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {_VERSION};
    COMMIT;
"""
_DONE = "FROM steps WHERE NOT is_undone ORDER BY number DESC LIMIT"
_UNDONE = "FROM steps WHERE is_undone ORDER BY number LIMIT"


class Journal:
    """One board at a time can have it open. Its callers take turns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with writing(path):
            os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))  # it holds the port's files
        self._database = sqlite3.connect(path, timeout=1, check_same_thread=False)
        self._unpacker = Unpacker(self._blob)
        try:
            self._take()
        except InputError:
            self.close()
            raise

    def _take(self) -> None:
        with self._transaction() as database:
            # The lock lasts until the process ends, however it does.
            database.executescript(
                "PRAGMA foreign_keys = ON; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT"
            )
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.executescript(_TABLES)
            marks = (f"PRAGMA {name}" for name in ("application_id", "user_version"))
            if [database.execute(mark).fetchone()[0] for mark in marks] != [_APPLICATION, _VERSION]:
                raise InputError(
                    f"{self.path}: is no journal that this bap reads; name another with --journal"
                )

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database:
                yield self._database
        except (sqlite3.Error, zlib.error) as error:
            is_taken = getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY"
            fault = "another bap board has it open; use that one" if is_taken else error
            raise InputError(
                f"{self.path}: cannot keep the board: {fault}, or name another with --journal"
            ) from None

    def _blob(self, digest: str) -> bytes:
        found = self._database.execute("SELECT data FROM blobs WHERE digest = ?", [digest])
        return zlib.decompress(found.fetchone()[0])

    def state(self) -> State | None:
        with self._transaction() as database:
            step = database.execute(f"SELECT state {_DONE} 1").fetchone()
            return self._unpacker.state(step[0]) if step else None

    def labels(self) -> tuple[str | None, str | None]:
        """Of the steps that can be undone and redone. The first step stays."""
        with self._transaction() as database:
            done = database.execute(f"SELECT label {_DONE} 2").fetchall()
            undone = database.execute(f"SELECT label {_UNDONE} 1").fetchone()
        return done[0][0] if len(done) > 1 else None, undone[0] if undone else None

    def add(self, label: str, state: State, *, joins: bool = False) -> None:
        """A step that `joins` the last takes its place, so that both are undone at once."""
        packer = Packer()
        digest = packer.state(state)
        with self._transaction() as database:
            run = database.execute
            run("DELETE FROM steps WHERE is_undone")
            if joins:
                run(f"DELETE FROM steps WHERE number = (SELECT number {_DONE} 1)")
            step = run("INSERT INTO steps VALUES (NULL, ?, ?, 0)", [label, digest]).lastrowid or 0
            for own, data in packer.blobs.items():
                run("INSERT INTO uses VALUES (?, ?)", [step, own])
                if not run("SELECT 1 FROM blobs WHERE digest = ?", [own]).fetchone():
                    run("INSERT INTO blobs VALUES (?, ?)", [own, zlib.compress(data, 1)])
            run("DELETE FROM steps WHERE number < ?", [step - limits.BOARD_STEPS])
            run("DELETE FROM blobs WHERE digest NOT IN (SELECT digest FROM uses)")

    def turn(self, *, back: bool) -> None:
        with self._transaction() as database:
            step = f"SELECT number {_DONE if back else _UNDONE} 1"
            database.execute(f"UPDATE steps SET is_undone = ? WHERE number = ({step})", [back])

    def fact(self, name: str) -> str | None:
        with self._transaction() as database:
            found = database.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        return found[0] if found else None

    def note(self, name: str, value: str) -> None:
        with self._transaction() as database:
            database.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", [name, value])
