"""Private PostgreSQL, PgBouncer and Redis servers, on free loopback ports."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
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
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), reverse=True)
    if found := (str(debian[0]) if debian else shutil.which(name, path=path)):
        return found
    raise MissingProgramError(f"{name} is missing. On Debian: apt-get install {package}")


class _Server:
    """A server that runs for the length of a `with` block, and keeps its port if restarted."""

    stop_signal = signal.SIGTERM

    def __init__(self, disk=None):
        self.disk = disk
        self.port = free_port()
        self.process = None
        self.user = {}

    def __enter__(self):
        within = self.disk and self.disk.folder
        self.folder = Path(tempfile.mkdtemp(prefix="clayload-server-", dir=within))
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
        self._signal_all(signal.SIGSTOP)

    def thaw(self):
        self._signal_all(signal.SIGCONT)

    @contextmanager
    def frozen(self):
        self.freeze()
        try:
            yield
        finally:
            self.thaw()

    def _signal_all(self, number):
        self.process.send_signal(number)
        rows = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True).splitlines()
        for pid, parent in (map(int, row.split()) for row in rows):
            if parent == self.process.pid:
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

    def run_as_nobody(self):
        """PostgreSQL and PgBouncer refuse to run as root."""
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (self.folder, *self.folder.iterdir()):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)


class Redis(_Server):
    """Redis with a password, keeping nothing on disk."""

    stop_signal = signal.SIGKILL

    def __init__(self, disk=None):
        super().__init__(disk)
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

    def __init__(self, durable=False, disk=None):
        super().__init__(disk)
        self.durable = durable
        self.programs = Path(program("initdb", "postgresql")).resolve().parent

    def set_up(self):
        (self.folder / "password").write_text(PASSWORD)
        self.run_as_nobody()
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

    def new_database(self, like=None):
        """Create a database, empty or a copy of the one at the URL `like`, and return its URL."""
        template = like.rpartition("/")[2] if like else "template1"
        name = f"test_{secrets.token_hex(6)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)


class PgBouncer(_Server):
    """PgBouncer before a private PostgreSQL, sharing out `size` connections to each database."""

    stop_signal = signal.SIGKILL

    def __init__(self, postgres, mode="transaction", size=4):
        super().__init__()
        self.program = program("pgbouncer", "pgbouncer")
        self.postgres, self.mode, self.size = postgres, mode, size

    def set_up(self):
        lines = [
            *("[databases]", f"* = host=127.0.0.1 port={self.postgres.port}"),
            *("[pgbouncer]", "listen_addr = 127.0.0.1", f"listen_port = {self.port}"),
            *("unix_socket_dir =", "auth_type = scram-sha-256", "auth_file = users"),
            *(f"pool_mode = {self.mode}", f"default_pool_size = {self.size}"),
        ]
        (self.folder / "pgbouncer.ini").write_text("\n".join(lines))
        (self.folder / "users").write_text(f'"clayload" "{PASSWORD}"\n')
        self.run_as_nobody()

    def command(self):
        return [self.program, "pgbouncer.ini"]

    def before(self, url):
        """The URL that reaches the same database through the pooler."""
        return url.replace(f":{self.postgres.port}/", f":{self.port}/")

    def answers(self):
        url = self.before(self.postgres.url())
        with suppress(psycopg.OperationalError), psycopg.connect(url, connect_timeout=5):
            return True
        return False


class Nginx(_Server):
    """nginx as one process. `site` is its `server` block, with its PORT still to fill in."""

    def __init__(self, site):
        super().__init__()
        self.program = program("nginx", "nginx-light")
        self.site = site

    def set_up(self):
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {self.folder}/{kind};" for kind in kinds)
        site = self.site.replace("PORT", str(self.port))
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {}"
            f"http {{ access_log off; {folders} {site} }}"
        )

    def command(self):
        return [self.program, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 5):
            return True
        return False
