"""Telling workers about jobs: Celery, the reconciler that replaces lost messages, and who is present."""
