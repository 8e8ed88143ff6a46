"""The parts of benchmarks/conditions.py."""
