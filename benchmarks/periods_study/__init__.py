"""The studies behind docs/return-periods.md."""
