"""Release 0.1.0, taken from this repository's history and run with the libraries of this environment."""

import subprocess
import zipfile
from pathlib import Path

from benchmarks.harness import Site, environment

COMMIT = "51893e1"
_REPOSITORY = Path(__file__).parents[1]


def is_in_history():
    command = ["git", "-C", _REPOSITORY, "cat-file", "-e", COMMIT]
    return subprocess.run(command, capture_output=True).returncode == 0


def check_out(folder):
    """Put the release's source in a new folder, and give that folder."""
    folder.mkdir()
    archive = folder / "source.zip"
    subprocess.run(["git", "-C", _REPOSITORY, "archive", "--output", archive, COMMIT], check=True)
    with zipfile.ZipFile(archive) as source:
        source.extractall(folder)
    metadata = folder / "hddmech-0.1.0.dist-info" / "METADATA"
    metadata.parent.mkdir()
    metadata.write_text("Metadata-Version: 2.1\nName: hddmech\nVersion: 0.1.0\n")
    return folder


class ReleasedSite(Site):
    """A site whose processes run the source in another folder."""

    def __init__(self, folder, source, **settings):
        super().__init__(folder, **settings)
        self._source = source

    def start(self, command, env=None, **options):
        env = (env or environment(**self.settings)) | {"PYTHONPATH": str(self._source)}
        return super().start(command, env, **options)
