"""The search's constants. An edge weighs 1 at first, and 1 more whenever it cannot be mended."""

# Conflicts come first: most of their moves upset the balance, which is easier to mend afterwards.
EDGE_FAVOUR = 30
HOUSEHOLD_WEIGHT = 0.15  # for a violation by one average area
BALANCE_STEP = 0.1
BALANCE_GROWTH = 1.003
HEAVIEST_ROW = 1e7
SPLIT_STEP = 0.1

# Weights are the search's memory of where the trouble is, and large maps need a long one.
DECAY = 0.7
DECAY_STEPS_PER_AREA = 50
# A heavier balance buys its way out with conflicts, which on a crowded map seldom pays.
ROW_DECAY_STEPS_PER_AREA = 10

# How often the best move is made although it worsens the plan. Making it always loses dispersion on
# large maps, and making it never gets stuck on small ones.
UPHILL_PERCENT_FOR_EDGES = 2
UPHILL_PERCENT_FOR_BALANCE = 30
LONGEST_TENURE = 2

# What is tried for a violated balance.
INSIDERS = 16
OUTSIDERS = 32
NEIGHBOUR_SWAPPERS = 8
CHAINS = 8  # of which every subset is tried
MOST_CHAIN_STARTS = 16
LONGEST_CHAIN = 24
CHAIN_PARTNERS = 4  # at most; of these companies, the one most out of balance trades chains

# A level lies a stride's part of the way to the bound. The stride halves when patience runs out.
FIRST_STRIDE = 0.6
STRIDE_GROWTH = 1.2
PATIENCE_PER_AREA = 5
LEAST_PATIENCE = 1_000

CELLS_COPIED_A_STEP = 8_192
