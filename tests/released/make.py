"""Pin a release: python -m tests.released.make COMMIT

The commit's own code writes a folder here, named for its version: its interface, its examples'
results, and a store for SQLite and one for PostgreSQL. The tests take up every such folder.
A folder into which the commit is unpacked will do in place of COMMIT. Never edit what is written.
"""

import json
import os
import re
import socket
import sqlite3
import subprocess
import sys
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

# Every process, a worker's pool included, notes whose code it runs, and gets a neutral host name.
_ON_START = """
import os, socket, simulator
socket.gethostname = lambda: "example"
def note():
    with open(os.environ["PINNING_LOG"], "a") as log:
        print(os.getpid(), simulator.__file__, file=log)
note()
os.register_at_fork(after_in_child=note)
"""


def start(release):
    """Run `record` in a process that imports the release in place of this checkout."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(release).resolve()
        if not source.is_dir():
            (source := Path(scratch, "release").resolve()).mkdir()
            archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
        Path(scratch, "sitecustomize.py").write_text(_ON_START)
        env = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, (scratch, source, ROOT))),
            "PYTHONDONTWRITEBYTECODE": "1",
            "OPENBLAS_NUM_THREADS": "1",
            "PINNING_LOG": str(Path(scratch, "log")),
            "PINNING_HOST": socket.gethostname(),
        }
        return subprocess.run([sys.executable, "-P", __file__], cwd=source, env=env).returncode


def record(log):
    import simulator
    from tests.released import interface, results, stores
    from tests.support.servers import Postgres
    from worker.service import Service
    from worker.settings import Settings

    folder = HERE / simulator.__version__
    if folder.exists():
        sys.exit(f"Version {simulator.__version__} is pinned already.")

    files, pinned = {}, {}
    names = {
        group: {name: sorted(words) for name, words in sorted(find().items())}
        for group, find in interface.GROUPS.items()
    }
    files["interface.json"] = _json(names, 2)
    for name, case in results.cases().items():
        result = simulator.run(case)
        pinned[name] = {"case": json.dumps(case, default=str), "names": results.names(result)}
        if result.kind != "calibration":  # its numbers are draws, which any change moves
            pinned[name]["values"] = results.values(result)
    files["results.json"] = _json(pinned, 3)

    workers = []
    with Postgres() as postgres:
        for name, url in (("sqlite", None), ("postgresql", postgres.new_database())):
            with Service(settings := Settings(log.parent / name, url)) as service:
                service.upgrade()
                workers.append(str(stores.fill(service)))
                files[f"{name}.json"] = _json(stores.contents(service), 1)
            files[f"{name}.sql"] = (
                _postgresql_dump(postgres, url) if url else _sqlite_dump(settings.database_file)
            )

    ran = dict(line.split(" ", 1) for line in log.read_text().splitlines())
    assert set(ran.values()) == {str(Path.cwd() / "simulator" / "__init__.py")}, ran
    assert set(workers) <= set(ran)
    for text in files.values():
        _refuse_local_names(text, [Path.cwd(), ROOT, log.parent, os.environ["PINNING_HOST"]])
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text + "\n", "utf-8")
    print(f"Wrote {folder}. All {len(ran)} processes ran {simulator.__file__}")


def _json(data, depth, indent=""):
    """JSON with a line for each entry down to `depth`."""
    if not depth or not isinstance(data, dict):
        return json.dumps(data, ensure_ascii=False)
    inner = indent + " "
    lines = (f"{inner}{json.dumps(key)}: {_json(v, depth - 1, inner)}" for key, v in data.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _sqlite_dump(file):
    with closing(sqlite3.connect(file)) as connection:
        return "\n".join(connection.iterdump())


def _postgresql_dump(postgres, url):
    """Plain statements, without the settings and psql commands that differ between versions."""
    options = ["--inserts", "--no-owner", "--no-privileges", "--encoding=UTF8"]
    command = [postgres.programs / "pg_dump", *options, url]
    lines = subprocess.check_output(command, encoding="utf-8", env=os.environ | {"PGTZ": "UTC"})
    unwanted = ("--", "\\", "SET ", "SELECT pg_catalog.set_config")
    return "\n".join(line for line in lines.splitlines() if line and not line.startswith(unwanted))


def _refuse_local_names(text, names):
    blobs = re.findall(r"(?:X'|'\\x)01(78[0-9a-fA-F]+)'", text)
    text += "".join(zlib.decompress(bytes.fromhex(blob)).decode("latin-1") for blob in blobs)
    for name in names:
        assert not re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", text), f"{name} was recorded"


if __name__ == "__main__":
    if "PINNING_LOG" in os.environ:
        record(Path(os.environ["PINNING_LOG"]))
    else:
        sys.exit(start(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
