"""The studies behind the figures on return levels and periods."""
