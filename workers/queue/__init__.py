"""Delivering job ids to workers: Celery, and the reconciler that replaces lost messages."""
