"""Real installations for the tests that start processes, on whichever database the run has."""

import json
import os
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import requests

ROOT = Path(__file__).resolve().parents[2]
POSTGRES = url if (url := os.environ.get("DATABASE_URL", "")).startswith("postgres") else ""
PATIENCE = 300


def administer(statement):
    with psycopg.connect(urlsplit(POSTGRES)._replace(path="/postgres").geturl()) as connection:
        connection.autocommit = True
        connection.execute(statement)


class Installation:
    """Empty, or a copy of `source`. It has a scratch database of its own."""

    def __init__(self, folder, source=None, *, sqlite=False, made_with=""):
        self.folder, self.database = folder, None
        # Words that go before each command, such as `unshare`.
        self.launcher = []
        ours = ("RUNCARD_", "DJANGO_", "DATABASE_URL")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env["RUNCARD_DATA_DIR"] = str(folder)
        if source and source.folder.exists():
            shutil.copytree(source.folder, folder)
        if POSTGRES and not sqlite:
            self.database = f"runcard_scratch_{secrets.token_hex(6)}"
            template = f" TEMPLATE {source.database}" if source else ""
            administer(f"CREATE DATABASE {self.database}{template} {made_with}")
            url = urlsplit(POSTGRES)._replace(path=f"/{self.database}")
            self.env["DATABASE_URL"] = url.geturl()

    def discard(self):
        if self.database:
            administer(f"DROP DATABASE {self.database} WITH (FORCE)")

    def start(self, *arguments, env=None, **options):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options
        command = [*self.launcher, sys.executable, *map(str, arguments)]
        return subprocess.Popen(
            command, cwd=ROOT, env=self.env | (env or {}), encoding="utf-8", **streams
        )

    def python(self, *arguments, status=0, typed="", env=None):
        with self.start(*arguments, env=env) as process:
            try:
                out, err = process.communicate(typed, timeout=PATIENCE)
            finally:
                process.kill()
        assert (process.returncode, "Traceback" in err) == (status, False), out + err
        return out, err

    def run(self, *arguments, **options):
        return self.python("manage.py", *arguments, **options)[0]

    def refusal(self, *arguments, **options):
        """The message of a command that must exit 2 and print no result."""
        out, err = self.python("manage.py", *arguments, status=2, **options)
        assert out == ""
        return err

    def scenario(self, name, *arguments):
        return json.loads(self.python("-m", "tests.ops.scenarios", name, *arguments)[0])

    @contextmanager
    def serving(self, *arguments, command="serve", env=None):
        """A running server on a free port of loopback."""
        log = self.folder.with_name(f"server-{secrets.token_hex(4)}.log")
        words = ["manage.py", command, "--port", "0", *arguments]
        with log.open("w") as errors, self.start(*words, env=env, stderr=errors) as process:
            try:
                line = process.stdout.readline()
                assert "http://127.0.0.1:" in line, log.read_text()
                server = Server(line[line.index("http://") :].split()[0].rstrip("/"), log)
                server.pid = process.pid
                assert server.get("/health?need=read").status_code == 200
                yield server
            finally:
                process.terminate()
                process.wait(PATIENCE)


class Server:
    def __init__(self, url, log):
        self.url, self.log = url, log

    def request(self, method, path, **options):
        with requests.Session() as session:
            # No proxy from the environment: these go to loopback and nowhere else.
            session.trust_env = False
            return session.request(
                method, self.url + path, timeout=PATIENCE, allow_redirects=False, **options
            )

    def get(self, path, **options):
        return self.request("GET", path, **options)
