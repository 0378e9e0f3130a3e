"""Global constraints over a collection, a file each. docs/contributing.md shows how to add one."""
