"""PgBouncer in transaction mode, on a free port of loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
SETTINGS = """
[databases]
* = host={url.hostname} port={upstream}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = 4
min_pool_size = 4
; Each transaction goes to another connection, which forgets its session, as under load.
server_round_robin = 1
server_reset_query_always = 1
"""


@contextmanager
def pooled(database_url):
    """Yield the address of the same database through the pooler."""
    url = urlsplit(database_url)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "users").write_text(f'"{url.username}" "{unquote(url.password or "")}"\n')
        settings = SETTINGS.format(url=url, upstream=url.port or 5432, port=port, folder=folder)
        (folder / "ini").write_text(settings)
        # It refuses to run as root.
        user = ["--user", "nobody"] if os.geteuid() == 0 else []
        with subprocess.Popen([PGBOUNCER, "--quiet", *user, folder / "ini"]) as process:
            try:
                wait_for(port, process)
                login = url.netloc.rpartition("@")[0]
                yield url._replace(netloc=f"{login}@127.0.0.1:{port}").geturl()
            finally:
                process.terminate()


def wait_for(port, process):
    while process.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise AssertionError("PgBouncer did not start")
