"""The commands on the API's page work as they are written, on a server of the test's own."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.web import LOGGER_FILE, PROGRAMS

PAGE = Path(__file__).parents[2] / "docs/reference/api.md"


def test_each_command_succeeds(live, live_service, tmp_path):
    if not shutil.which("curl"):
        pytest.skip("curl is missing. On Debian: apt-get install curl")
    shutil.copy(LOGGER_FILE, tmp_path / "logger.csv")
    env = os.environ | {"PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"}
    address, job = str(live.base_url).rstrip("/"), ""
    for written in re.findall(r"^\$ (.*)", PAGE.read_text("utf-8"), re.M):
        command = written.replace("http://127.0.0.1:8000", address)
        command = re.sub(r"jobs/[0-9a-f]{8}", f"jobs/{job}", command)
        if command.startswith("curl"):
            assert re.findall(r"https?://[^/]+", command) == [address]
            command += " --fail --noproxy '*'"
        said = subprocess.check_output(command, shell=True, cwd=tmp_path, env=env, text=True)
        if command.startswith("curl") and not job:
            job = live_service.jobs.wait(json.loads(said)["id"], timeout=120).id[:8]
    assert len(list(tmp_path.glob("*.xlsx"))) == 1
    assert live_service.series.get("ring-412").count > 1000
