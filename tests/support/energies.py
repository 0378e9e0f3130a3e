"""Exact minima of small matrices, by enumeration and by eliminating bits one at a time."""

import numpy as np


class TooLargeToCheck(Exception):
    pass


def all_states(bits):
    return (np.arange(2**bits)[:, None] >> np.arange(bits)) & 1


def energies(model, states):
    return ((states @ model.matrix.toarray()) * states).sum(axis=1) + model.offset


def leading_bits(model, names):
    """How many bits belong to the named variables, which come first."""
    return sum(
        label.replace("#", "[").replace("=", "[").split("[")[0] in names for label in model.labels
    )


def lowest_energies(model, leading, most_cells=2**21):
    """For each state of the leading bits, the lowest energy over all the other bits."""
    if 2**leading > most_cells // 8 or model.num_variables > 200:
        raise TooLargeToCheck
    matrix, states = model.matrix.toarray(), all_states(leading)
    total = ((states @ matrix[:leading, :leading]) * states).sum(axis=1) + model.offset
    rest = range(leading, len(matrix))
    # A factor is its bits, ascending, and an array with an axis for each after that of the states.
    factors = [((j,), np.outer(states @ matrix[:leading, j] + matrix[j, j], [0, 1])) for j in rest]
    factors += [
        ((i, j), np.array([[[0, 0], [0, matrix[i, j]]]]))
        for i in rest
        for j in rest
        if i < j and matrix[i, j]
    ]
    neighbours = {j: {k for bits, _ in factors if j in bits for k in bits} for j in rest}
    while neighbours:
        bit = min(neighbours, key=lambda j: len(neighbours[j]))
        scope = sorted(neighbours.pop(bit))
        if len(states) * 2 ** len(scope) > most_cells:
            raise TooLargeToCheck
        table = sum(
            values.reshape(len(values), *(1 + (k in bits) for k in scope))
            for bits, values in factors
            if bit in bits
        ).min(axis=1 + scope.index(bit))
        scope.remove(bit)
        factors = [factor for factor in factors if bit not in factor[0]] + [(tuple(scope), table)]
        for other in scope:
            neighbours[other] = (neighbours[other] | set(scope)) - {bit}
    return states, total + sum(values for _, values in factors)


def ground_solutions(model, names):
    """The lowest energy, and a `Solution` for each state of the variables' bits that has it."""
    states, lowest = lowest_energies(model, leading_bits(model, names), most_cells=2**24)
    ground = states[lowest <= lowest.min() + 1e-9 * max(1, abs(lowest.min()))]
    return lowest.min(), [model.decode(padded(model, state)) for state in ground]


def padded(model, state):
    return np.append(state, np.zeros(model.num_variables - len(state), int))
