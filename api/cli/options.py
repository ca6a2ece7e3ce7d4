"""What several commands share, without importing much."""

import enum


class QueueName(enum.StrEnum):
    """The same as `schemas.analysis.QUEUES`, which a health check has no time to import."""

    QUICK = "quick"
    LONG = "long"


NO_REDIS_URL = "Set HDDMECH_REDIS_URL, or use 'hddmech serve', which brings its own Redis."
