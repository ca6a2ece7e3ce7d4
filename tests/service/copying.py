"""Copies of a running service's files, as an operator's `cp -r` makes them."""

import shutil
from contextlib import suppress


def copy_live(source, target):
    """Copy a file or a folder. The service may delete a file meanwhile, which it no longer needs."""
    if source.is_dir():
        target.mkdir(parents=True)
        for entry in source.iterdir():
            copy_live(entry, target / entry.name)
    elif not source.is_socket():
        with suppress(FileNotFoundError):
            shutil.copy(source, target)
