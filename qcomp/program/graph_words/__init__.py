"""The words for graphs: each is a global constraint, with its check, its rows and its witness."""
