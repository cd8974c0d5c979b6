"""The constants of the one-truck kernels, defined once for both back ends."""

# What a splice puts in place of the stretch that it cuts out.
UNUSED, NOTHING, STRETCH, NEW_VISIT = range(4)

REVERSE, RELOCATE, RELOCATE_LEVEL, SWAP, EXCHANGE_LEVEL, REFILL, DISPLACE, ADD, DROP, REPLACE = range(10)
REVERSE_LONG, EN_ROUTE, RELOCATE_LONG = range(10, 13)
# Each batch of steps uses the next of these. Reversing gains the most by far, then exchanging and refilling.
OPERATOR_TURNS = (
    *(REVERSE, EXCHANGE_LEVEL, REVERSE, REFILL, REVERSE_LONG, REVERSE, RELOCATE, EN_ROUTE),
    *(REVERSE, EXCHANGE_LEVEL, RELOCATE_LEVEL, ADD, RELOCATE_LONG, REVERSE, REFILL, DISPLACE),
    *(REVERSE, EXCHANGE_LEVEL, SWAP, REVERSE_LONG, REVERSE, REFILL, REPLACE, DROP),
    *(RELOCATE_LONG, RELOCATE_LONG),
)
WHOLE_ROUTE_TURNS = (*OPERATOR_TURNS, REVERSE_LONG, *[RELOCATE_LONG] * 5)

NEAR = 16  # neighbours that a row keeps for each of its stations
VISITS_IN_FOCUS = 64  # steps aim at these few, so that their legs and neighbours stay in the cache
BATCHES_PER_FOCUS = 2  # after which it moves on by one position
LONGEST_LEVEL_STRETCH = 8
LEGS_COMPARED = 8  # in looking for a long one
SCREENED_VISITS = 4  # on each side of a new leg
ANNEAL_QUEUE = 10  # repeated visits that one search for a path may pass through
ANNEAL_LOG = 32  # changes of load that one repair can undo
TEMPERATURE_SHIFT = 16
FRACTION_BITS = 8  # of a temperature in units of cost: where legs cost only a few, it is below 1

# Effort counts work alike on both back ends, in units of about one step's price. A launch lasts as long as its slowest
# row, so the weights follow a warp's modelled cycles: then rows of equal effort end together.
SCREEN_EFFORT = 2
REPAIR_EFFORT = 12
PATH_EFFORT = 12
JUMP_EFFORT = 4
ACCEPT_EFFORT = 32
PRUNE_EFFORT = 10_000_000  # only stations with thousands of visits reach it

LONGEST_REGION = 4096  # visits: well within the 16 bits of a row's neighbour lists
MOST_REGION_PIECES = 16  # so that a warp has a lane for each terminal
OFFSET_BITS = 16
LINK_COST = -(2**27)  # cutting a link looks dear when a move is priced; the screen then refuses it for certain
LINK_REVERSAL_COST = 2**40  # with one-way costs, what a link stands for may not be driven backwards
TERMINAL = -1  # in place of a station's docks

WORDS_PER_VISIT = 21
FIXED_WORDS = 18
