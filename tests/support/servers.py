"""Private PostgreSQL and Redis servers, on free loopback ports, for tests and benchmarks."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import redis

PASSWORD = "private-test-s3cret"


class MissingProgramError(Exception):
    """A server's program is not installed."""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=60, what="the condition"):
    """Poll until `condition()` gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}")
        time.sleep(0.03)
    return outcome


def program(name, package):
    """The path of a program, looking also where Debian keeps PostgreSQL's."""
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), reverse=True)
    if found := (str(debian[0]) if debian else shutil.which(name)):
        return found
    raise MissingProgramError(f"{name} is missing. On Debian: apt-get install {package}")


class _Server:
    """A server that runs for the length of a `with` block, and keeps its port if restarted."""

    stop_signal = signal.SIGTERM

    def __init__(self):
        self.port = free_port()
        self.process = None
        self.user = {}

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="clayload-server-"))
        try:
            self.set_up()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def set_up(self):
        pass

    def start(self):
        log = self.folder / "server.log"
        with log.open("ab") as out:
            self.process = subprocess.Popen(
                self.command(), stdout=out, stderr=out, cwd=self.folder, **self.user
            )
        until(lambda: self.process.poll() is not None or self.answers(), what="a server to start")
        if self.process.poll() is not None:
            raise RuntimeError(log.read_text())

    def stop(self):
        if self.process is not None and self.process.poll() is None:
            self.thaw()
            self.process.send_signal(self.stop_signal)
            self.process.wait(60)

    def restart(self):
        self.stop()
        self.start()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


class Redis(_Server):
    """Redis with a password, keeping nothing on disk."""

    stop_signal = signal.SIGKILL

    def __init__(self):
        super().__init__()
        self.program = program("redis-server", "redis-server")
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"

    def command(self):
        address = ["--bind", "127.0.0.1", "--port", str(self.port)]
        return [self.program, *address, "--save", "", "--requirepass", PASSWORD]

    def client(self):
        return redis.Redis.from_url(self.url, socket_timeout=5)

    def answers(self):
        with suppress(redis.RedisError), self.client() as client:
            return client.ping()
        return False

    def empty(self):
        with self.client() as client:
            client.flushall()


class Postgres(_Server):
    """PostgreSQL with a password. Unless `durable`, it does not wait for the disk."""

    stop_signal = signal.SIGINT

    def __init__(self, durable=False):
        super().__init__()
        self.durable = durable
        self.programs = Path(program("initdb", "postgresql")).resolve().parent
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def set_up(self):
        (self.folder / "password").write_text(PASSWORD)
        if self.user:
            for path in (self.folder, self.folder / "password"):
                os.chown(path, self.user["user"], self.user["group"])
        options = "-D data -U clayload --pwfile password -A scram-sha-256 -E UTF8 --locale C -N"
        command = [self.programs / "initdb", *options.split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True, **self.user)

    def command(self):
        options = f"-D data -h 127.0.0.1 -p {self.port} -c fsync={'on' if self.durable else 'off'}"
        return [self.programs / "postgres", *options.split(), "-k", ""]

    def url(self, database="postgres"):
        return f"postgresql://clayload:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url(), connect_timeout=5):
            return True
        return False

    def new_database(self):
        """Create an empty database, and return its URL."""
        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)
