"""The parts of joint_events.py."""
