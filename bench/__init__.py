"""Benchmarks of kronwave against its peers and against itself."""
