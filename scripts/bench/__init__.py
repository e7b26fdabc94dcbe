"""Benchmarks of jiban beside its peers: in turn, and on the same work."""
