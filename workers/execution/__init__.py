"""Running one attempt at a job: the solver call, its heartbeat and its outcome."""
