"""Jobs that last exactly as long as a test wants, on a machine of any speed.

They are real `nrro/lot` jobs on real workers. Each stops after its first checkpoint, and goes on when the
test opens its gate.
"""

from pathlib import Path

from benchmarks import work
from benchmarks.harness import until
from workers.store import keys


class Gate:
    def __init__(self, site, monkeypatch):
        self._site = site
        monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("gated")))
        monkeypatch.setenv("TEST_GATE_FOLDER", str(site.folder))

    def worker(self, slots=1, lease_s=3600, **settings):
        """By default its leases do not lapse, however slow the machine is, until the test says so."""
        return self._site.worker("long", slots, lazy=True, lease_s=lease_s, **settings)

    def submit(self, api, **headers):
        return api.submit(*work.lot(1, bearings=2000, seed=1), **headers)

    def holding(self, api, job, attempt=1):
        """Wait until this attempt has saved a checkpoint and stands at the gate."""
        api.running(job, attempt)
        return api.job_when(job, lambda now: now["progress"]["message"] == "Held at the gate")

    def open(self, job):
        (self._site.folder / job["id"]).touch()

    def lapse(self, job):
        """End the lease now. Call it when the job's worker is dead or frozen."""
        losses = len(self._site.events("attempt_lost", job_id=job["id"]))
        assert self._site.redis.zadd(keys.LEASES, {job["id"]: 0}, xx=True, ch=True)
        until(lambda: len(self._site.events("attempt_lost", job_id=job["id"])) > losses)
