"""The record of jobs and datasets in Redis, which is the truth; Celery only delivers.

Every change of a job's state is one Lua script, so it is atomic. When Redis is down, slow or full,
the API's side raises `StoreUnavailable` at once, and the workers' side raises it for a later retry.
"""
