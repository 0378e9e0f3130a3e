"""Checks the lowering: that a matrix is a problem's objective plus weighted penalties.

encodings         the bits of each variable can take its values, and no others
squares, trees    a row's squares are at least its miss, and can be zero where it holds
penalties         the same for every row, whatever its form
products          gates and gadgets stand for products
whole_numbers     a rounded objective, and extra bits that share out large entries
tally             multiplies all that out, and compares it with the matrix
check             the whole, and what it proves about ground states
"""
