"""Many instances and settings, to one table."""
