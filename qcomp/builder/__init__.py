"""Builds rows and helpers from columns of values and conditions. Both front ends use it.

values, conditions, frame               what an expression is worth, at each row of a frame
algebra, arithmetic, comparing          operations on those
indicators, enforcement, measuring      a condition as a number, as rows, and as a miss
helpers, division, tabulating           the variables that all this needs
"""
