// Proposals. Each starts from a gap between two positions, and aims at a station near one side of it.
// Each lane makes its own.
#include "fleet/moves.cuh"
#include "common/randomness.cuh"

// One step's random choices. `gap` is the position after the gap; `far` and `amount` are 16-bit fractions.
struct Dice {
    int gap, side, near, other_near, way, other_way, coin, other_coin, length, offset, anywhere, far_piece, far, amount;
};

INLINE int kind_of(const FleetRound& params, long long bits) {
    return KINDS[params.menu << KIND_BITS | field(bits, LUCK_BITS, KIND_BITS)];
}

// Nearer stations come up more often.
INLINE int near_rank(int byte) { return byte * (byte + 256) * NEAR_STATIONS >> 17; }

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

// A station near the one visited at `position`.
INLINE int near_station(const FleetRow& row, int position, int rank) { return row.near[row.station[position] * NEAR_STATIONS + rank]; }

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
        int beyond = visit_to(row, near_station(row, loose_end, dice.other_near));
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
INLINE Splice reclaimed(const Rules& rules, const FleetRow& row, int position, int change) {
    int claim = clamped(row.claim[position] + change, -rules.capacity, rules.capacity);
    return claim ? visit(position, 1, row.station[position], claim) : cut(position, 1);
}

INLINE Splice unclaimed_visit(const FleetRow& row, int gap, int replaced, int station, int most) {
    int bikes = min(row.unclaimed[station] * row.sign[station], most);
    if (bikes <= 0 || gap + replaced > end_of(row, gap)) return no_splice();
    return visit(gap, replaced, station, bikes * row.sign[station]);
}

// A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another.
INLINE FleetMove insert(const Rules& rules, const FleetRow& row, Dice dice, int kind) {
    int gap = dice.gap, replaced = dice.coin, end = end_of(row, gap);
    if (gap + replaced > end) return no_move();
    int station = near_station(row, dice.side ? gap + replaced : gap - 1, dice.near);
    int sign = row.sign[station];
    int fitting = sign > 0 ? rules.capacity - row.load[gap - 1] : row.load[gap - 1];
    int donor = kind == INSERT ? visit_to(row, station) : -1;
    if (donor >= 0 && (row.unclaimed[station] == 0 || dice.other_coin)) {
        int held = row.claim[donor] * sign, wasted = row.waste[donor] - row.waste[donor - 1];
        int bikes = dice.way < 2 ? min(held, fitting) : dice.way == 2 && wasted ? wasted : any_amount(dice, held);
        if (held <= 0 || bikes == 0) return no_move();
        return {visit(gap, replaced, station, sign * bikes), reclaimed(rules, row, donor, -sign * bikes)};
    }

    int most = dice.way == 0 ? fitting : rules.capacity;
    if (dice.way > 1 && (station < DEPOT_STATIONS || (rules.may_preempt && dice.way == 2))) most = any_amount(dice, most);
    Splice one = unclaimed_visit(row, gap, replaced, station, most);
    if (kind == INSERT || one.first < 0) return {one, no_splice()};
    if (kind == INSERT_PAIR) {
        int later = gap + replaced + (dice.other_way < 2 ? dice.offset : 0);
        if (later > end) return no_move();
        int anchor = later == gap + replaced ? station : row.station[later - 1];
        int partner = row.near[anchor * NEAR_STATIONS + dice.other_near];
        most = dice.other_way & 1 && dice.way ? abs(one.segment.claim) : rules.capacity;
        Splice other = unclaimed_visit(row, later, dice.other_coin, partner, most);
        return other.first >= 0 ? FleetMove{one, other} : no_move();
    }
    int dropped = dice.other_coin ? any_gap(row, piece_of(row, gap), dice) : gap - 4 + (dice.far & 7);
    return is_within(row, gap, dropped, dropped + 1) ? FleetMove{one, cut(dropped, 1)} : no_move();
}

// Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its station.
INLINE FleetMove remove_visit(const Rules& rules, const FleetRow& row, Dice dice) {
    int position = dice.gap;
    int heir = visit_to(row, row.station[position]);
    if (heir >= 0 && heir != position && dice.way) return {cut(position, 1), reclaimed(rules, row, heir, row.claim[position])};
    int later = position + 1 + dice.offset * dice.other_coin;
    return {cut(position, 1), dice.coin && later < end_of(row, position) ? cut(later, 1) : no_splice()};
}

// Change a claim: alone, against another visit to its station, or against another visit of its piece.
INLINE FleetMove reclaim(const Rules& rules, const FleetRow& row, Dice dice) {
    int position = dice.gap, station = row.station[position];
    int change = any_amount(dice, rules.capacity >> dice.offset) * (2 * dice.side - 1);
    if (dice.way == 0) change = (row.waste[position - 1] - row.waste[position]) * row.sign[station];
    else if (dice.way == 1) change = row.unclaimed[station];
    int partner = dice.way != 1 ? visit_to(row, station) : -1;
    if (dice.other_way == 0) partner = any_gap(row, piece_of(row, position), dice);
    if (change == 0) return no_move();
    Splice one = reclaimed(rules, row, position, change);
    if (partner >= 0 && partner != position && partner < end_of(row, partner))
        return {one, reclaimed(rules, row, partner, row.claim[position] - one.segment.claim)};
    // Giving up a station's waste gains nothing, and a later move could have used it.
    bool is_idle = dice.way == 0 && station >= DEPOT_STATIONS && !rules.may_preempt;
    return is_idle || one.segment.claim == row.claim[position] ? no_move() : FleetMove{one, no_splice()};
}

// Leave or borrow bikes at a station and make up for it at another visit, or only pass through.
INLINE FleetMove store(const Rules& rules, const FleetRow& row, Dice dice) {
    int gap = dice.gap;
    int station = near_station(row, gap - dice.side, dice.near);
    if (dice.way < 2) {
        int onward = row.near[station * NEAR_STATIONS + dice.other_near];
        return {visit(gap, 0, station, 0), dice.coin ? visit(gap, 0, onward, 0) : no_splice()};
    }
    int claim = any_amount(dice, rules.capacity >> (dice.offset & 1)) * (2 * dice.coin - 1);
    int partner = visit_to(row, station);
    if (partner >= 0 && dice.other_way) return {visit(gap, 0, station, claim), reclaimed(rules, row, partner, -claim)};
    return {visit(gap, 0, station, claim), visit(any_gap(row, piece_of(row, gap), dice), 0, station, -claim)};
}

INLINE FleetMove propose(const Rules& rules, const FleetRow& row, int kind, long long bits) {
    Dice dice = roll(row, bits);
    FleetMove move = no_move();
    if (kind < INSERT) {
        int aim = visit_to(row, near_station(row, dice.gap - 1 + dice.side, dice.near));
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
