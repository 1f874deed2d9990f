"""The server's state: what is open, and a queue of jobs for one worker process.

Cancelling kills the worker. That is the only way to stop any kind of work at once, and it cannot
leave a half-updated cache behind to give a wrong answer later. The next job reads the files again.
"""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ontoprob.compiler.errors import InputError
from ontoprob.results.document import Json
from ontoprob.workbench.index import NameIndex
from ontoprob.workbench.setups import Setup

_JOBS_KEPT, _OPENED_KEPT = 50, 4
_POLL_SECONDS = 0.4


@dataclass(slots=True)
class Job:
    id: int
    setup: Setup
    opened: int
    action: str
    body: Json
    stage: str = "Waiting"
    outcome: Json = field(default_factory=lambda: {"state": "running"})
    started: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, state: str, **details: object) -> None:
        if not self.ended.is_set():
            self.outcome = {"state": state, **details}
            self.ended.set()

    def to_dict(self) -> Json:
        return {"id": self.id, "stage": self.stage, "seconds": time.monotonic() - self.started} | self.outcome


class Session:
    def __init__(self, given: Setup) -> None:
        self.given = given
        self._uploads = tempfile.TemporaryDirectory(prefix="ontoprob-")
        self._ids = itertools.count(1)
        self._jobs: dict[int, Job] = {}
        # Each tab names what it has opened, so that it never gets an answer about another tab's files.
        self._opened: dict[int, tuple[Setup, NameIndex]] = {}
        self._queue = ThreadPoolExecutor(1)
        self._lock = threading.Lock()
        self._worker: subprocess.Popen[str] | None = None

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._uploads.name))

    def open(self, setup: Setup) -> Job:
        number = next(self._ids)
        return self._enqueue(Job(number, setup, number, "open", {}))

    def submit(self, opened: int, action: str, body: Json) -> Job:
        return self._enqueue(Job(next(self._ids), self._entry(opened)[0], opened, action, body))

    def index(self, opened: int) -> NameIndex:
        return self._entry(opened)[1]

    def wait(self, number: int) -> Job:
        """The job, once it has ended or after a moment."""
        job = self._jobs.get(number)
        if job is None:
            raise InputError("there is no such job")
        job.ended.wait(_POLL_SECONDS)
        return job

    def cancel(self) -> None:
        with self._lock:
            running = [job for job in self._jobs.values() if not job.ended.is_set()]
            for job in running:
                job.end("cancelled")
            if running:
                self._stop_worker()

    def close(self) -> None:
        self.cancel()
        self._queue.shutdown()
        self._stop_worker()
        self._uploads.cleanup()

    def _entry(self, opened: int) -> tuple[Setup, NameIndex]:
        entry = self._opened.get(opened)
        if entry is None:
            raise InputError("these files are no longer open; open them again")
        return entry

    def _enqueue(self, job: Job) -> Job:
        with self._lock:
            for old in list(self._jobs.values())[:-_JOBS_KEPT]:
                if old.ended.is_set():
                    del self._jobs[old.id]
            self._jobs[job.id] = job
        self._queue.submit(self._run, job)
        return job

    def _run(self, job: Job) -> None:
        try:
            with self._lock:
                if job.ended.is_set():
                    return
                if self._worker is None or self._worker.poll() is not None:
                    self._worker = _start_worker()
                worker = self._worker
            # The pipes break, or end in the middle of a line, when the worker is killed.
            with suppress(OSError, ValueError):
                self._converse(worker, job)
        finally:
            job.end("failed", error="the worker process stopped, perhaps for lack of memory; try again")

    def _converse(self, worker: subprocess.Popen[str], job: Job) -> None:
        assert worker.stdin and worker.stdout
        request = {"opened": job.opened, "setup": asdict(job.setup), "action": job.action, "body": job.body}
        print(json.dumps(request), file=worker.stdin, flush=True)
        for reply in map(json.loads, worker.stdout):
            if "stage" in reply:
                job.stage = reply["stage"]
                continue
            if "error" in reply:
                job.end("failed", error=reply["error"])
                return
            if job.action == "open":
                self._opened[job.opened] = job.setup, NameIndex(**reply["result"].pop("index"))
                for old in list(self._opened)[:-_OPENED_KEPT]:
                    del self._opened[old]
            job.end("done", result=reply["result"], opened=job.opened)
            return

    def _stop_worker(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.kill()
            # Leaving the block closes its pipes and reaps it.
            with suppress(OSError), worker:
                pass


def _start_worker() -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-m", "ontoprob.workbench.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        # It works inside folders of uploaded files, which Python must not import from.
        env=os.environ | {"PYTHONSAFEPATH": "1"},
        start_new_session=True,
    )
