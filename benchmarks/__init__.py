"""Each module reproduces one table of docs/benchmarks.md."""
