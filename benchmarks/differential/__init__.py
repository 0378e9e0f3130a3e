"""Random models, written by other tools' own writers, read by qcomp and checked by enumeration."""
