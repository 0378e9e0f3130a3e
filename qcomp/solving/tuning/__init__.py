"""`tune`: profile-guided compilation. A sampler's reads decide the penalties, in place of a proof.

tune       the budget and the three phases: steer, race, confirm
readers    reads from the user's sampler, or from a chip
variants   the forms and encodings that are tried
steering   from which rows break, and by how much, to weights and multipliers
trials     candidates with their reads, and which of them is better
report     what changed and what it gained, in words
"""
