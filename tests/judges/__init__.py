"""Generators and judges that both the tests and the benchmarks use."""
