// Proposals. Each starts from a gap between two slots, and aims at a place near one side of it.
// Each lane makes its own.
#include "fleet/moves.cuh"
#include "common/randomness.cuh"

// One step's random choices. `gap` is the slot after the gap; `far` and `amount` are 16 bits, yet to be scaled.
struct Dice {
    int gap, side, near, other_near, way, other_way, coin, other_coin, length, offset, anywhere, far_piece, far, amount;
};

INLINE int kind_of(const FleetRound& params, long long bits) {
    return KINDS[params.menu << KIND_BITS | field(bits, LUCK_BITS, KIND_BITS)];
}

// Nearer places come up more often.
INLINE int near_rank(int byte) { return byte * (byte + 256) * NEAR_PLACES >> 17; }

INLINE Dice roll(const FleetRow& row, long long bits) {
    long long more = draw(bits, 0);
    int piece = below(bits, 15, 10, row.pieces);
    return {
        (piece << row.width_bits) + 1 + below(bits, 25, 14, row.length[piece] - 1),
        field(bits, 39, 1),
        near_rank(field(bits, 40, 8)),
        near_rank(field(bits, 48, 8)),
        field(bits, 56, 2),
        field(bits, 58, 2),
        field(bits, 60, 1),
        field(bits, 61, 1),
        1 + below(more, 0, 8, field(more, 8, 2) ? 3 : 24),
        field(more, 10, 2),
        field(more, 12, 4) == 0,
        below(more, 16, 10, row.pieces),
        field(more, 26, 16),
        field(more, 42, 16),
    };
}

// A place near the one visited at `slot`.
INLINE int near_slot(const FleetRow& row, int slot, int rank) { return row.near[row.place[slot] * NEAR_PLACES + rank]; }

INLINE int any_gap(const FleetRow& row, int piece, Dice dice) {
    return (piece << row.width_bits) + 1 + (dice.far * (row.length[piece] - 1) >> 16);
}

INLINE int any_amount(Dice dice, int most) { return 1 + ((long long)dice.amount * most >> 16); }

// 2-opt within a piece. Two pieces exchange their tails instead.
INLINE FleetMove reverse(const FleetRow& row, Dice dice, int aim) {
    int gap = dice.gap, end = end_of(row, aim);
    if (piece_of(row, gap) != piece_of(row, aim)) {
        int tail = min(aim + dice.side, end), own_end = end_of(row, gap);
        return {{gap, own_end, stretch(tail, end, 0)}, {tail, end, stretch(gap, own_end, 0)}};
    }
    int first = min(gap, aim + 1 - dice.side), stop = max(gap, aim + 1 - dice.side);
    if (stop > end || stop - first < 2) return no_move();
    return {{first, stop, stretch(first, stop, 1)}, no_splice()};
}

// Bring visits from `aim` to the gap, and perhaps send some back. A long stretch ends near a neighbour too.
INLINE FleetMove exchange(const FleetRow& row, Dice dice, int kind, int aim) {
    int brought = dice.length, backwards = dice.way == 0;
    int sent = kind == SWAP_LONG || (kind == SWAP && dice.coin) ? dice.length : kind == SWAP ? 1 + dice.offset : 0;
    int own = dice.gap - sent * dice.side;
    if (!is_within(row, dice.gap, own, own + sent)) return no_move();
    if (kind >= RELOCATE_LONG) {
        int loose_end;
        if (kind == RELOCATE_LONG) loose_end = dice.side ? min(aim + 1, end_of(row, aim)) : aim - 1;
        else loose_end = dice.side ? own - 1 : own + sent;
        int beyond = visit_to(row, near_slot(row, loose_end, dice.other_near));
        brought = dice.side ? aim - beyond : beyond - aim;
        backwards = 0;
    }
    int first = dice.side != backwards ? aim + 1 - brought : aim;
    if (brought < 1 || !is_within(row, aim, first, first + brought)) return no_move();
    return {
        {own, own + sent, stretch(first, first + brought, backwards)},
        {first, first + brought, stretch(own, own + sent, 0)},
    };
}

// A visit with its claim changed. It goes if nothing is left.
INLINE Splice reclaimed(const Rules& rules, const FleetRow& row, int slot, int change) {
    int claim = clamped(row.claim[slot] + change, -rules.capacity, rules.capacity);
    return claim ? visit(slot, 1, row.place[slot], claim) : cut(slot, 1);
}

INLINE Splice unclaimed_visit(const FleetRow& row, int gap, int replaced, int place, int most) {
    int bikes = min(row.unclaimed[place] * row.sign[place], most);
    if (bikes <= 0 || gap + replaced > end_of(row, gap)) return no_splice();
    return visit(gap, replaced, place, bikes * row.sign[place]);
}

// A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another.
INLINE FleetMove insert(const Rules& rules, const FleetRow& row, Dice dice, int kind) {
    int gap = dice.gap, replaced = dice.coin, end = end_of(row, gap);
    if (gap + replaced > end) return no_move();
    int place = near_slot(row, dice.side ? gap + replaced : gap - 1, dice.near);
    int sign = row.sign[place];
    int fitting = sign > 0 ? rules.capacity - row.load[gap - 1] : row.load[gap - 1];
    int donor = kind == INSERT ? visit_to(row, place) : -1;
    if (donor >= 0 && (row.unclaimed[place] == 0 || dice.other_coin)) {
        int held = row.claim[donor] * sign, wasted = row.waste[donor] - row.waste[donor - 1];
        int bikes = dice.way < 2 ? min(held, fitting) : dice.way == 2 && wasted ? wasted : any_amount(dice, held);
        if (held <= 0 || bikes == 0) return no_move();
        return {visit(gap, replaced, place, sign * bikes), reclaimed(rules, row, donor, -sign * bikes)};
    }

    int most = dice.way == 0 ? fitting : rules.capacity;
    if (dice.way > 1 && (place < DEPOT_PLACES || (rules.may_store && dice.way == 2))) most = any_amount(dice, most);
    Splice one = unclaimed_visit(row, gap, replaced, place, most);
    if (kind == INSERT || one.first < 0) return {one, no_splice()};
    if (kind == INSERT_PAIR) {
        int later = gap + replaced + (dice.other_way < 2 ? dice.offset : 0);
        if (later > end) return no_move();
        int anchor = later == gap + replaced ? place : row.place[later - 1];
        int partner = row.near[anchor * NEAR_PLACES + dice.other_near];
        most = dice.other_way & 1 && dice.way ? abs(one.run.claim) : rules.capacity;
        Splice other = unclaimed_visit(row, later, dice.other_coin, partner, most);
        return other.first >= 0 ? FleetMove{one, other} : no_move();
    }
    int dropped = dice.other_coin ? any_gap(row, piece_of(row, gap), dice) : gap - 4 + (dice.far & 7);
    return is_within(row, gap, dropped, dropped + 1) ? FleetMove{one, cut(dropped, 1)} : no_move();
}

// Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its place.
INLINE FleetMove remove_visit(const Rules& rules, const FleetRow& row, Dice dice) {
    int slot = dice.gap;
    int heir = visit_to(row, row.place[slot]);
    if (heir >= 0 && heir != slot && dice.way) return {cut(slot, 1), reclaimed(rules, row, heir, row.claim[slot])};
    int later = slot + 1 + dice.offset * dice.other_coin;
    return {cut(slot, 1), dice.coin && later < end_of(row, slot) ? cut(later, 1) : no_splice()};
}

// Change a claim: alone, against another visit to its place, or against another visit of its piece.
INLINE FleetMove reclaim(const Rules& rules, const FleetRow& row, Dice dice) {
    int slot = dice.gap, place = row.place[slot];
    int change = any_amount(dice, rules.capacity >> dice.offset) * (2 * dice.side - 1);
    if (dice.way == 0) change = (row.waste[slot - 1] - row.waste[slot]) * row.sign[place];
    else if (dice.way == 1) change = row.unclaimed[place];
    int partner = dice.way != 1 ? visit_to(row, place) : -1;
    if (dice.other_way == 0) partner = any_gap(row, piece_of(row, slot), dice);
    if (change == 0) return no_move();
    Splice one = reclaimed(rules, row, slot, change);
    if (partner >= 0 && partner != slot && partner < end_of(row, partner))
        return {one, reclaimed(rules, row, partner, row.claim[slot] - one.run.claim)};
    // Giving up a station's waste gains nothing, and a later move could have used it.
    bool is_idle = dice.way == 0 && place >= DEPOT_PLACES && !rules.may_store;
    return is_idle || one.run.claim == row.claim[slot] ? no_move() : FleetMove{one, no_splice()};
}

// Leave or borrow bikes at a place and make up for it at another visit, or only pass through.
INLINE FleetMove store(const Rules& rules, const FleetRow& row, Dice dice) {
    int gap = dice.gap;
    int place = near_slot(row, gap - dice.side, dice.near);
    if (dice.way < 2) {
        int onward = row.near[place * NEAR_PLACES + dice.other_near];
        return {visit(gap, 0, place, 0), dice.coin ? visit(gap, 0, onward, 0) : no_splice()};
    }
    int claim = any_amount(dice, rules.capacity >> (dice.offset & 1)) * (2 * dice.coin - 1);
    int partner = visit_to(row, place);
    if (partner >= 0 && dice.other_way) return {visit(gap, 0, place, claim), reclaimed(rules, row, partner, -claim)};
    return {visit(gap, 0, place, claim), visit(any_gap(row, piece_of(row, gap), dice), 0, place, -claim)};
}

INLINE FleetMove propose(const Rules& rules, const FleetRow& row, int kind, long long bits) {
    Dice dice = roll(row, bits);
    FleetMove move = no_move();
    if (kind < INSERT) {
        int aim = visit_to(row, near_slot(row, dice.gap - 1 + dice.side, dice.near));
        if (dice.anywhere) aim = any_gap(row, dice.far_piece, dice);
        if (aim >= 0) move = kind == REVERSE ? reverse(row, dice, aim) : exchange(row, dice, kind, aim);
    } else if (kind < REMOVE) {
        move = insert(rules, row, dice, kind);
    } else if (kind == STORE) {
        move = store(rules, row, dice);
    } else if (dice.gap < end_of(row, dice.gap)) {
        move = kind == RECLAIM ? reclaim(rules, row, dice) : remove_visit(rules, row, dice);
    }
    return in_order(row, move);
}
