"""Speed, as ratios to baselines in the same run. Start each with `python -m benchmarks.<name>`."""
