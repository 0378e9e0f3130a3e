"""Writes out the certificates of a compiled model, and puts them before the checker.

Compiling keeps no certificates, since they would cost every user time and memory. The stages
repeat exactly, so they are run again here, and their result is compared with the model's.
"""
