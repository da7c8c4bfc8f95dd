"""The Sage adapter and patch."""
