"""Estimates with their uncertainty, and the doubts about them."""
