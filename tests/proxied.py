"""Two servers behind a real nginx on loopback, with the recipe in the docs."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

from tests import ROOT
from tests.hosting import Served

# `user` counts only for root, whom some builds would otherwise put in a group that is not there.
MAIN = """daemon off; master_process off; user root root; pid nginx.pid; error_log error.log;
events {{ worker_connections 8192; }}
http {{
    access_log access.log;
    {temporary}
    {recipe}
}}"""


@contextmanager
def behind_nginx(home, code):
    """Yields the two servers, whose links are nginx's."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with socket.socket() as one, socket.socket() as other:
        ports = [each.bind(("127.0.0.1", 0)) or each.getsockname()[1] for each in (one, other)]
    url = f"--url=https://127.0.0.1:{port}/lab/"
    recipe = (ROOT / "docs" / "nginx.conf").read_text("utf-8")
    swaps = {"443": f"127.0.0.1:{port}", "8640": ports[0], "8641": ports[1], "/etc/ssl": home}
    for old, new in swaps.items():
        recipe = recipe.replace(f"{old};", f"{new};").replace(f" {old}", f" {new}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (home / "nginx.conf").write_text(MAIN.format(recipe=recipe, temporary=temporary), "utf-8")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=example.edu -days 1"
    files = ["-keyout", "example.edu.key", "-out", "example.edu.crt"]
    subprocess.run([*certify.split(), *files], cwd=home, check=True, capture_output=True)
    nginx = [shutil.which("nginx") or "/usr/sbin/nginx", "-p", home, "-c", "nginx.conf"]
    with (
        Served(home, code, url, port=ports[0]) as first,
        Served(home, code, url, port=ports[1]) as second,
        subprocess.Popen([*nginx, "-e", "error.log"]) as proxy,
    ):
        try:
            while True:
                assert proxy.poll() is None, (home / "error.log").read_text("utf-8")
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield first, second
        finally:
            proxy.terminate()
