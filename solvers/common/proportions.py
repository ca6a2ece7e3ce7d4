"""The uncertainty of a counted share, such as a yield or a reject rate."""

from scipy.special import betaincinv


def counted_interval(count: int, total: int, confidence: float = 0.95) -> list[float]:
    """Clopper and Pearson's exact interval for a proportion."""
    tail = (1 - confidence) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1.0
    return [float(low), float(high)]
