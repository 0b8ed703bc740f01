"""The files in infra/server: the real Caddy serves HTTPS in front of the real server, systemd accepts the unit, and
both set-ups limit each client's rate."""

import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress
from ipaddress import ip_network
from pathlib import Path

import httpx2
import pytest
import yaml

from tests.operations.scraping import scrape
from tests.support.shops import ADMIN_KEY, open_shop

ROOT = Path(__file__).parents[2]
SERVER = ROOT / "infra/server"
UNIT = (SERVER / "shopseek.service").read_text()
UNIT_VARIABLES = dict(pair.split("=") for line in re.findall(r"(?m)^Environment=(.*)", UNIT) for pair in line.split())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(command, environment, log):
    with log.open("w") as file, subprocess.Popen(command, env=environment, stdout=file, stderr=file) as process:
        try:
            yield
        finally:
            process.terminate()


def eventually(attempt):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(OSError, httpx2.TransportError):
            if result := attempt():
                return result
        time.sleep(0.25)
    pytest.fail("it never happened")


def on_loopback(folder, https, upstream):
    """The Caddyfile on free ports, with Caddy's own certificate authority, which is installed nowhere."""
    options = ["local_certs", "skip_install_trust", "default_bind 127.0.0.1", "auto_https disable_redirects"]
    options += [f"http_port {free_port()}", f"https_port {https}"]
    text = (SERVER / "Caddyfile").read_text()
    assert text.count("admin off") == text.count("127.0.0.1:8000") == 1
    text = text.replace("admin off", "\n".join(["admin off", *options])).replace(":8000", f":{upstream}")
    (folder / "Caddyfile").write_text(text)
    return ["caddy", "run", "--config", folder / "Caddyfile"]


@pytest.mark.skipif(not shutil.which("caddy"), reason="Caddy is not on PATH")
def test_caddy_in_front_of_the_units_command(tmp_path):
    shop = open_shop(tmp_path / "data", [{"id": "k", "name": "Steel Kettle"}])
    https, port = free_port(), free_port()
    arguments = re.search(r"(?m)^ExecStart=\S+ (.*)", UNIT)[1].replace("${WORKERS}", UNIT_VARIABLES["WORKERS"])
    serve = [Path(sys.executable).with_name("shopseek"), *arguments.replace("8000", str(port)).split()]
    settings = {"SHOPSEEK_DATA": str(tmp_path / "data"), "SHOPSEEK_ADMIN_KEY": ADMIN_KEY, "TMPDIR": str(tmp_path)}
    caddy = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "DOMAIN": "localhost"}
    with (
        running(serve, os.environ | UNIT_VARIABLES | settings, tmp_path / "shopseek.log"),
        running(on_loopback(tmp_path, https, port), caddy, tmp_path / "caddy.log"),
    ):
        authority = tmp_path / ".local/share/caddy/pki/authorities/local/root.crt"
        trusted = eventually(lambda: ssl.create_default_context(cafile=authority))
        with httpx2.Client(base_url=f"https://localhost:{https}", verify=trusted, trust_env=False, timeout=60) as site:
            eventually(lambda: site.get("/health").status_code == 200)
            reply = site.get("/search?q=ketle")
            assert (reply.json()["total"], "max-age" in reply.headers["strict-transport-security"]) == (1, True)
            assert site.get("/metrics").status_code == 401
            for _ in range(20):  # each on a new connection, for either worker to take
                httpx2.get(f"http://127.0.0.1:{port}/search?q=steel", trust_env=False, timeout=60)
            eventually(lambda: scrape(site).get(("requests_total", "GET", "/search", "200")) == 21)
    assert (shop.runs.first_seen() is not None, shop.runs.latest(["rebuild", "train", "backup"])) == (True, {})
    assert not re.search("ERROR|Traceback", (tmp_path / "shopseek.log").read_text())


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not on PATH")
def test_systemd_accepts_the_unit(tmp_path):
    (unit := tmp_path / "shopseek.service").write_text(UNIT.replace("/opt/shopseek/.venv", sys.prefix))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "shopseek" in line]) == (0, [])


def test_both_set_ups_limit_the_rate_and_trust_only_the_proxy():
    compose = yaml.safe_load((SERVER / "compose.yaml").read_text())
    service = compose["services"]["shopseek"]
    variables, network = service["environment"], compose["networks"]["default"]["ipam"]["config"][0]["subnet"]
    assert variables["SHOPSEEK_RATE_LIMIT"].endswith(f":-{UNIT_VARIABLES['SHOPSEEK_RATE_LIMIT']}}}")
    assert int(UNIT_VARIABLES["SHOPSEEK_RATE_LIMIT"]) >= 300
    assert ip_network(UNIT_VARIABLES["SHOPSEEK_TRUSTED_PROXIES"]).is_loopback
    assert variables["SHOPSEEK_TRUSTED_PROXIES"].split(",") == [network, "${SHOPSEEK_TRUSTED_PROXIES:-}"]
    assert service["ports"] == ["127.0.0.1:8000:8000"]


def test_the_image_has_the_libraries_of_a_plain_install_and_finds_its_files():
    dockerfile = (SERVER / "Dockerfile").read_text()
    (plain,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert re.search(r"python requirements.py (.*) >", dockerfile)[1].split() == re.findall(r"[\w-]+", plain)[1:]
    copied = {name for line in re.findall(r"(?m)^COPY (.*)", dockerfile) for name in line.split()[:-1]}
    assert {f"!{name}" for name in copied} <= set((ROOT / ".dockerignore").read_text().split())
