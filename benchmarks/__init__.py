"""Benchmarks. Run each as `python -m benchmarks.NAME`; `--quick` only shows that it works."""
