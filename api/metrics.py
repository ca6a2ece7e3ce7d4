"""Prometheus metrics. The counts are kept in Redis, so they are right with any number of processes."""

from collections.abc import Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from schemas.catalog import CATALOG
from workers.store.stats import ServiceStats

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_BUCKET_EXPONENTS = range(-8, 13, 2)  # powers of two, from 4 ms to 68 minutes
_OUTCOMES = ("succeeded", "failed", "cancelled")


def exposition(stats: ServiceStats) -> bytes:
    return generate_latest(_StatsCollector(stats))


class _StatsCollector(Collector):
    def __init__(self, stats: ServiceStats) -> None:
        self._stats = stats

    def collect(self) -> Iterator[Metric]:
        stats = self._stats
        yield self._by_queue("hddmech_queue_depth", "Jobs waiting for a worker.", "depth")
        yield self._by_queue(
            "hddmech_queue_oldest_wait_seconds", "Age of the oldest waiting job.", "oldest_wait_s"
        )
        yield self._by_queue("hddmech_workers", "Workers present.", "worker_count")
        yield GaugeMetricFamily("hddmech_jobs_running", "Jobs that a worker holds.", stats.running)
        yield GaugeMetricFamily("hddmech_store_memory_bytes", "Memory that Redis uses.", stats.memory_bytes)
        yield GaugeMetricFamily(
            "hddmech_store_memory_limit_bytes", "Its limit, or 0.", stats.memory_limit_bytes
        )
        yield GaugeMetricFamily(
            "hddmech_storage_bytes", "Size of the stored requests, results and datasets.", stats.object_bytes
        )
        yield self._by_analysis("hddmech_jobs_submitted", "Jobs accepted.", "submitted")
        yield self._by_analysis("hddmech_attempts_lost", "Attempts whose worker died or froze.", "lost")
        yield self._outcomes()
        yield self._histogram("hddmech_job_wait_seconds", "From acceptance to the first attempt.", "wait")
        yield self._histogram("hddmech_job_duration_seconds", "Length of a job's last attempt.", "run")

    def _by_queue(self, name: str, meaning: str, attribute: str) -> Metric:
        family = GaugeMetricFamily(name, meaning, labels=["queue"])
        for queue, state in self._stats.queues.items():
            family.add_metric([queue], getattr(state, attribute))
        return family

    def _by_analysis(self, name: str, meaning: str, counter: str) -> Metric:
        family = CounterMetricFamily(name, meaning, labels=["analysis"])
        for analysis in CATALOG:
            family.add_metric([analysis], self._stats.counters.get((counter, analysis), 0))
        return family

    def _outcomes(self) -> Metric:
        family = CounterMetricFamily("hddmech_jobs_finished", "Jobs ended.", labels=["analysis", "status"])
        for analysis in CATALOG:
            for status in _OUTCOMES:
                family.add_metric(
                    [analysis, status], self._stats.counters.get(("finished", analysis, status), 0)
                )
        return family

    def _histogram(self, name: str, meaning: str, counter: str) -> Metric:
        family = HistogramMetricFamily(name, meaning, labels=["analysis"])
        counters = self._stats.counters
        for analysis in CATALOG:
            counts = {int(key[2]): count for key, count in counters.items() if key[:2] == (counter, analysis)}
            buckets = [
                (str(2.0**bound), sum(count for exponent, count in counts.items() if exponent <= bound))
                for bound in _BUCKET_EXPONENTS
            ]
            total_s = counters.get((f"{counter}_sum", analysis), 0)
            family.add_metric([analysis], [*buckets, ("+Inf", sum(counts.values()))], total_s)
        return family
