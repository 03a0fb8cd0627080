"""Runs the `deploy` playbook through ansible-runner: one run at a time, and a real one only after its dry run."""

from __future__ import annotations

import json
import os
import shlex
import tempfile
import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..errors import CloisterError
from ..libraries import ansible_runner
from .description import Document
from .invocation import Invocation
from .progress import Run
from .revisions import Conflict, revision_of, site_revision

_CHANGED = "The site or the inventory changed after the dry run began. Start the dry run again."
_READS_THE_SITE = "cloister.vne.run_begin"
_GRACE_SECONDS = 10
_RUNNER_SETTINGS = {"pexpect_timeout": 0.2, "suppress_ansible_output": True}
_ENVIRONMENT = {
    "ANSIBLE_NOCOLOR": "1",
    "ANSIBLE_FORCE_COLOR": "0",
    "MAX_EVENT_RES": str(2**31),  # ansible-runner drops a larger result, and its diff with it
}


class Deployment:
    playbook = "cloister.vne.deploy"

    def __init__(self, folder: Path, invocation: Invocation) -> None:
        self.folder = folder
        self.invocation = invocation
        self.deploys: list[Run] = []
        self._run: Run | None = None
        self._revision = ""  # of the files when that run began
        self._thread: threading.Thread | None = None
        self._starting = threading.Lock()
        self._closed = self._must_kill = False

    def describe(self) -> Document:
        run = self._run
        described = run.describe() if run else None
        reviewable = described is not None and described["dry_run"] and described["status"] == "successful"
        return {
            "inventories": list(self.invocation.inventories),
            "run": described,
            "may_deploy": reviewable and self._revision == self._present_revision(),
        }

    def require_idle(self) -> None:
        if self._run and self._run.status == "running":
            raise Conflict(f"A {'dry run' if self._run.dry_run else 'deploy'} is running. Wait until it ends.")

    def start_dry_run(self, routers: Sequence[str]) -> None:
        self.require_idle()
        self._start(routers, self._present_revision(), dry_run=True)

    def start_deploy(self, routers: Sequence[str], *, reviewed: object) -> None:
        """`reviewed` is the number of the dry run that the operator saw."""
        self.require_idle()
        run = self._run
        if not (run and run.dry_run and run.status == "successful" and run.number == reviewed):
            raise Conflict("A deploy must follow its own successful dry run. Start a dry run first.")
        if self._revision != self._present_revision():
            raise Conflict(_CHANGED)
        self.deploys.append(self._start(routers, self._revision, dry_run=False))

    def close(self) -> None:
        """Interrupt a run, and kill it only if that fails."""
        with self._starting:
            self._closed = True
        if self._run is None or self._thread is None:
            return
        self._run.interrupt("The advisor was stopped.")
        if self._run.process:
            self._thread.join(_GRACE_SECONDS)
        self._must_kill = True
        self._thread.join()

    def _present_revision(self) -> str:
        return site_revision(self.folder) + revision_of(self.invocation.files)

    def _start(self, routers: Sequence[str], revision: str, *, dry_run: bool) -> Run:
        with self._starting:
            if self._closed:
                raise Conflict("The advisor is stopping.")
            run = Run(self._run.number + 1 if self._run else 1, routers, dry_run=dry_run)
            self._run, self._revision = run, revision
            self._thread = threading.Thread(target=self._follow, args=(run,))
            self._thread.start()
        return run

    def _follow(self, run: Run) -> None:
        succeeded = False
        try:
            with tempfile.TemporaryDirectory(prefix="cloister-advisor-") as scratch:
                succeeded = self._runner(run, scratch).run()[0] == "successful"
        except (CloisterError, OSError) as error:
            run.take({"event": "error", "stdout": str(error)})
        finally:
            run.finish(succeeded=succeeded)

    def _runner(self, run: Run, scratch: str) -> ansible_runner.Runner:
        modes = ["--check", "--diff"] if run.dry_run else []
        site = f"--extra-vars={json.dumps({'vne_site': str(self.folder)})}"
        config = ansible_runner.RunnerConfig(
            private_data_dir=scratch,
            project_dir=os.getcwd(),  # for the same ansible.cfg, and the same relative paths
            playbook=self.playbook,
            cmdline=shlex.join([*self.invocation.arguments, site, *modes]),
            envvars={**self.invocation.environment, **_ENVIRONMENT},
            passwords=self.invocation.answers,
            settings=_RUNNER_SETTINGS,
            fact_cache_type="unchanged",
            quiet=True,
        )
        config.prepare()
        if "ANSIBLE_HOST_KEY_CHECKING" not in os.environ:
            config.env.pop("ANSIBLE_HOST_KEY_CHECKING", None)  # ansible-runner turns the check off by default
        return ansible_runner.Runner(
            config, event_handler=partial(self._take, run), cancel_callback=lambda: self._must_kill
        )

    def _take(self, run: Run, event: Document) -> bool:
        # The playbook reads the site seconds after the files were last compared, and only then contacts a router.
        has_read = event.get("event") == "runner_on_ok" and event["event_data"].get("task_action") == _READS_THE_SITE
        if has_read and not run.dry_run and self._revision != self._present_revision():
            run.interrupt(_CHANGED)
        run.take(event)
        return False  # or ansible-runner would keep each event on disk
