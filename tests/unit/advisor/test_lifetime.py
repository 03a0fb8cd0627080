import signal
import socket

import pytest

from tests.unit.advisor.support import NO_HOSTS, started, wait_until


def is_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_the_server_and_its_run_end_with_the_playbook(site, tmp_path, monkeypatch, number):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with socket.create_server(("127.0.0.1", 0)) as finder:
        port = finder.getsockname()[1]
    with started(NO_HOSTS, vne_site=site, vne_port=port) as (process, client):
        assert client.port == port
        assert not is_free(port)
        client.api("dry-run", {})
        [folder] = wait_until(lambda: list(scratch.glob("cloister-advisor-*")))
        process.send_signal(number)
        assert b"Traceback" not in process.communicate(timeout=60)[0]
        wait_until(lambda: is_free(port) and not folder.exists(), seconds=30)
