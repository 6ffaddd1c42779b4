"""A lab as a service of a real JupyterHub, set up in the words of docs/guides/server.md."""

import ast
import re
import secrets
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack

import pytest

from tests import ROOT
from tests.hosting import Remote, Served, fetch


def free_ports(count):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


@pytest.mark.separate
def test_the_hub_starts_while_the_lab_is_down_and_then_leads_to_it(tmp_path, monkeypatch):
    if not all(map(shutil.which, ["jupyterhub", "configurable-http-proxy"])):
        pytest.skip("Put jupyterhub and configurable-http-proxy on the path")
    public, private, proxy, lab = free_ports(4)
    recipe = re.search(r'`({"name": .*?})`', (ROOT / "docs/guides/server.md").read_text("utf-8"))[1]
    settings = {
        "JupyterHub.services": [ast.literal_eval(recipe.replace("8640", str(lab)))],
        "JupyterHub.bind_url": f"http://127.0.0.1:{public}",
        "JupyterHub.hub_bind_url": f"http://127.0.0.1:{private}",
        "ConfigurableHTTPProxy.api_url": f"http://127.0.0.1:{proxy}",
        # The test starts the proxy, since a hub that fails to start leaves its own running.
        "ConfigurableHTTPProxy.should_start": False,
        "JupyterHub.authenticator_class": "null",
    }
    lines = [f"c.{name} = {value!r}\n" for name, value in settings.items()]
    (tmp_path / "jupyterhub_config.py").write_text("".join(lines))
    log = tmp_path / "hub.log"
    monkeypatch.setenv("CONFIGPROXY_AUTH_TOKEN", secrets.token_hex(16))
    with ExitStack() as stack:
        errors = stack.enter_context(log.open("wb"))

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=errors))
            stack.callback(process.terminate)
            return process

        ports = [f"--port={public}", f"--api-port={proxy}"]
        start("configurable-http-proxy", "--ip=127.0.0.1", "--api-ip=127.0.0.1", *ports)
        hub = start("jupyterhub")
        deadline = time.monotonic() + 180
        while "JupyterHub is now running" not in log.read_text("utf-8"):
            assert hub.poll() is None, log.read_text("utf-8")
            assert time.monotonic() < deadline, log.read_text("utf-8")
            time.sleep(0.2)

        url = f"--url=http://127.0.0.1:{public}/services/lab/"
        with Served(tmp_path / "lab", "lab = cl.Lab(cl.Bisection())", url, port=lab) as served:
            assert fetch(served.link)[0] == 200
            person = Remote(served.link, "?participant=s1")
            person.look()
            person.answer(2)
            assert person.last("screen")["trial"] == 3
