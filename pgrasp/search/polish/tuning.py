"""The polish's constants. A patch that is off by one average area costs about 1."""

SPLIT = 4.5
TOUCHING_PAIR = 40.0
TOUCHING_PAIR_IN_TILES = 20.0  # a tile has little slack, and a higher price costs it evenness
CHANGE = 1_000.0  # none may be added, and one that can go is worth more than any evenness
MISSED_SHARE = 150_000.0  # for the square of a company's relative miss
MISSED_AREA = 0.6  # at least, for the square of its miss in average areas
MISSED_COUNT = 0.02  # for the square of its miss in a quality class

ROUNDS = 50
TOUCH_UP_FROM = 36  # the first round for a plan that was polished for other limits
HOT = 10.0
COLD = 0.2
# A small company's share would freeze a hot plan, so a missed area costs at most this at first.
FIRST_STIFFNESS = 3.0
LAST_STIFFNESS = 1_000.0

# Smaller tiles lose evenness, since they freeze more borders and see less of each patch.
LEAST_TILE = 1_000
SECONDS_A_TRY = 0.3e-6
SECONDS_TO_SET_UP_AN_AREA = 8e-6

_TRIES_AN_AREA = 500
_TRIES_ON_A_SMALL_MAP = 1_000_000


def tries(n_areas: int) -> int:
    return max(_TRIES_AN_AREA * n_areas, min(_TRIES_ON_A_SMALL_MAP, 100 * n_areas**2), ROUNDS)


def tiles(n_areas: int, ranks: int) -> int:
    return max(1, min(ranks, n_areas // LEAST_TILE))
