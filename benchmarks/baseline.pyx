# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Algorithm 1 as the paper states it, on a grid of one byte for each unit of time and quay."""

from libc.string cimport memset

import numpy as np


cdef inline bint is_free(
    const unsigned char* corner, int width, int handling, int length
) noexcept nogil:
    cdef int time, berth
    for time in range(handling):
        for berth in range(length):
            if corner[time * width + berth]:
                return False
    return True


cdef inline int lowest_position(
    const unsigned char* row, int width, int handling, int length, int low, int high
) noexcept nogil:
    """Tests each position in turn, and leaves it at the first taken cell."""
    cdef int position
    for position in range(low, high - length + 1):
        if is_free(row + position, width, handling, length):
            return position
    return -1


cdef inline int lowest_position_skipping(
    const unsigned char* row, int width, int handling, int length, int low, int high
) noexcept nogil:
    """Tests a position from its high end down, and jumps past the first taken cell."""
    cdef int berth, time, position = low
    while position + length <= high:
        berth = position - 1
        for time in range(handling):
            berth = position + length - 1
            while berth >= position and not row[time * width + berth]:
                berth -= 1
            if berth >= position:
                break
        if berth < position:
            return position
        position = berth + 1
    return -1


def fitness(const int[:, ::1] vessels, const int[:, ::1] orders, bint skipping=False):
    """Waiting + makespan of each order. A vessel is (arrival, handling, length, low, high)."""
    table = np.asarray(vessels)
    cdef int width = table[:, 4].max()
    cdef unsigned char[::1] cells = np.zeros((table[:, 0].max() + table[:, 1].sum()) * width, np.uint8)
    cdef unsigned char* grid = &cells[0]
    scores = np.zeros(orders.shape[0], np.int64)
    cdef long long[::1] score = scores
    cdef int k, turn, i, start, position, time, makespan, handling, length, low, high
    cdef unsigned char* row
    with nogil:
        for k in range(orders.shape[0]):
            makespan = 0
            for turn in range(orders.shape[1]):
                i = orders[k, turn]
                start, handling, length = vessels[i, 0], vessels[i, 1], vessels[i, 2]
                low, high = vessels[i, 3], vessels[i, 4]
                while True:
                    row = grid + start * width
                    if skipping:
                        position = lowest_position_skipping(row, width, handling, length, low, high)
                    else:
                        position = lowest_position(row, width, handling, length, low, high)
                    if position >= 0:
                        break
                    start += 1
                for time in range(start, start + handling):
                    memset(grid + time * width + position, 1, length)
                score[k] += start - vessels[i, 0]
                makespan = max(makespan, start + handling)
            score[k] += makespan
            memset(grid, 0, makespan * width)
    return scores
