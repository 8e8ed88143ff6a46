"""The parts of simulated_events.py."""
