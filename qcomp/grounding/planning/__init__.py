"""Keeps sums of products as contractions, so that no index is expanded before it must be."""
