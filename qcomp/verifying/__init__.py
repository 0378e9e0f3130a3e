"""Checks a finished matrix against its problem, without trusting the compiler's proofs."""
