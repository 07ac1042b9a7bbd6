"""Symmetric tridiagonal systems whose rows nearly sum to zero, by cyclic reduction.

With x_0 and x_m given, the system is

    d_i = link_i·(x_(i+1) − x_i) + offset_i        i = 0 … m − 1
    excess_j·x_j + d_(j−1) − d_j = load_j          j = 1 … m − 1

The diagonal excess_j + link_(j−1) + link_j is never rounded to one number, and no d is taken from a difference of
computed x, so links that dwarf the excess cost no digits.
"""

import numpy as np

from .line import Array


def solve_tridiagonal(link: Array, offset: Array, excess: Array, load: Array, ends: Array) -> tuple[Array, Array]:
    """x and d, for many systems at once: the index i or j runs along the first axis.

    `excess` and `load` have m + 1 rows like x, of which the first and last play no part. `ends` holds x_0 and x_m.
    """
    count = len(link)
    if count == 1:
        return ends, link * (ends[1] - ends[0]) + offset
    pairs = count // 2
    before, gone = slice(0, 2 * pairs, 2), slice(1, 2 * pairs, 2)
    kept = np.append(np.arange(0, count, 2), count)

    inverse = 1 / (link[before] + link[gone] + excess[gone])
    left, right, held = link[before] * inverse, link[gone] * inverse, excess[gone] * inverse
    left_excess, left_load = left * excess[gone], left * load[gone] + held * offset[before]
    right_excess, right_load = right * excess[gone], right * load[gone] - held * offset[gone]
    kept_excess, kept_load = excess[kept], load[kept]
    kept_excess[:pairs] += left_excess
    kept_excess[1 : pairs + 1] += right_excess
    kept_load[:pairs] += left_load
    kept_load[1 : pairs + 1] += right_load
    kept_x, kept_d = solve_tridiagonal(
        np.concatenate([left * link[gone], link[2 * pairs :]]),
        np.concatenate([left * offset[gone] + right * offset[before], offset[2 * pairs :]]),
        kept_excess,
        kept_load,
        ends,
    )

    x, d = np.empty_like(load), np.empty_like(offset)
    below, above = kept_x[:pairs], kept_x[1 : pairs + 1]
    x[kept], x[gone] = kept_x, left * below + right * above + (load[gone] - offset[before] + offset[gone]) * inverse
    d[before] = kept_d[:pairs] + left_load - left_excess * below
    d[gone] = kept_d[:pairs] - right_load + right_excess * above
    d[2 * pairs :] = kept_d[pairs:]
    return x, d
