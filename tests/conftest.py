from hypothesis import settings
from threadpoolctl import threadpool_limits

# Property tests are seeded and quick, so a failure repeats and never depends on the machine's load.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    threadpool_limits(1)  # as in a worker; BLAS is loaded by now
