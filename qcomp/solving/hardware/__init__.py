"""Embedding models on a chip's graph, and running them there or in a simulation of it."""
