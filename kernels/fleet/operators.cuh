// Proposals. Each starts from a gap between two positions, and aims at a station near one side of it.
// Each lane makes its own.
#include "fleet/moves.cuh"
#include "fleet/sums.cuh"
#include "common/randomness.cuh"

// One step's random choices.
// `gap` is the position after the gap, in `piece`, whose last position is `end`. `side` says which of the gap's two
// neighbours the move starts from. `near` and `other_near` are ranks in a list of near stations. The ways have two
// bits and the coins one, and each operator says what they choose. `far` and `amount` are fractions of 2 ** 16.
struct Dice {
    int piece, end, gap, side, near, other_near, way, other_way, coin, other_coin;
    int length, offset, is_bold, far_piece, far, amount;
};

// Nearer stations come up more often.
INLINE int near_rank(int byte) { return byte * (byte + 256) * NEAR_STATIONS >> 17; }

INLINE Dice roll(const FleetRow& row, long long bits) {
    long long more = draw(bits, 0);
    int piece = below(bits, 15, 10, row.pieces);
    return {
        piece,
        end_of(row, piece),
        piece * row.width + 1 + below(bits, 25, 14, row.length[piece] - 1),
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

INLINE int near_station(const FleetRow& row, int station, int rank) {
    return __ldg(row.near + station * NEAR_STATIONS + rank);
}

INLINE int any_gap(const FleetRow& row, int piece, Dice dice) {
    return piece * row.width + 1 + (dice.far * (row.length[piece] - 1) >> 16);
}

INLINE int any_amount(Dice dice, int most) { return 1 + ((long long)dice.amount * most >> 16); }

// 2-opt within a piece. Two pieces exchange their tails instead (2-opt*).
INLINE FleetMove reverse(const FleetRow& row, Dice dice, int aim) {
    int gap = dice.gap, piece = piece_of(row, aim), end = end_of(row, piece);
    if (piece != dice.piece) {
        int tail = min(aim + dice.side, end);
        return {{gap, dice.end, stretch(tail, end, 0)}, {tail, end, stretch(gap, dice.end, 0)}};
    }
    int first = min(gap, aim + 1 - dice.side), past = max(gap, aim + 1 - dice.side);
    if (past > end || past - first < 2) return no_move();
    return {{first, past, stretch(first, past, 1)}, no_splice()};
}

// Or-opt and CROSS exchange: bring visits from `aim` to the gap, and perhaps send some back.
// A long stretch runs on to a visit that is near the loose end which it will be joined to.
INLINE FleetMove exchange(const FleetRow& row, Dice dice, int kind, int aim) {
    int brought = dice.length, backwards = dice.way == 0, piece = piece_of(row, aim);
    int sent = kind == SWAP_LONG || (kind == SWAP && dice.coin) ? dice.length : kind == SWAP ? 1 + dice.offset : 0;
    int own = dice.gap - sent * dice.side;
    if (!is_within(row, dice.piece, own, own + sent)) return no_move();
    if (kind >= RELOCATE_LONG) {
        int loose_end;
        if (kind == RELOCATE_LONG) loose_end = dice.side ? min(aim + 1, end_of(row, piece)) : aim - 1;
        else loose_end = dice.side ? own - 1 : own + sent;
        int beyond = visit_to(row, near_station(row, row.station[loose_end], dice.other_near));
        brought = dice.side ? aim - beyond : beyond - aim;
        backwards = 0;
    }
    int first = dice.side != backwards ? aim + 1 - brought : aim;
    if (brought < 1 || !is_within(row, piece, first, first + brought)) return no_move();
    bool stays = sent == 0 && first <= own && own <= first + brought && (!backwards || brought == 1);
    if (stays) return no_move();
    return {
        {own, own + sent, stretch(first, first + brought, backwards)},
        {first, first + brought, stretch(own, own + sent, 0)},
    };
}

// A visit with its claim changed. It goes if nothing is left, unless its station must be visited.
INLINE FleetSplice reclaimed(const FleetRow& row, int position, int change) {
    int station = row.station[position], capacity = piece_field(row, piece_of(row, position), TRUCK_CAPACITY);
    int claim = clamped(row.claim[position] + change, -capacity, capacity);
    if (claim == 0 && row.visits[station] > station_field(row, station, LEAST_VISITS)) return cut(position, 1);
    return visit(position, 1, station, claim);
}

// What a new visit could claim, negative to unload. A bold step goes beyond what is likely to pay.
INLINE int unclaimed(const FleetRow& row, int station, Dice dice, bool prefers_pickup) {
    int loaded = row.loaded[station], unloaded = row.unloaded[station];
    int pickups = station_field(row, station, dice.is_bold ? MOST_LOADED : OFFER) - loaded;
    int dropoffs = station_field(row, station, dice.is_bold ? MOST_UNLOADED : DEMAND) - unloaded;
    if (station != DEPOT_STATION) {
        pickups = unloaded ? 0 : pickups;
        dropoffs = loaded ? 0 : dropoffs;
    }
    return pickups > 0 && (prefers_pickup || dropoffs <= 0) ? pickups : -max(dropoffs, 0);
}

// A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another.
// Alone, it may take over all or part of the claim of a donor: another visit to its station.
INLINE FleetMove insert(const FleetJob& job, const FleetRow& row, Dice dice, int kind, int station) {
    int gap = dice.gap, replaced = dice.coin, end = dice.end;
    if (gap + replaced > end) return no_move();
    int capacity = piece_field(row, dice.piece, TRUCK_CAPACITY), load = row.load[gap - 1];
    int free = unclaimed(row, station, dice, (long long)dice.far * (capacity + 2) >> 16 > load);
    int donor = kind == INSERT ? visit_to(row, station) : -1;
    if (donor >= 0 && (free == 0 || dice.other_coin)) {
        int held = abs(row.claim[donor]), wasted = row.waste[donor] - row.waste[donor - 1];
        int sign = row.claim[donor] > 0 ? 1 : -1, fitting = sign > 0 ? capacity - load : load;
        int bikes = dice.way < 2 ? min(held, fitting) : dice.way == 2 && wasted ? wasted : any_amount(dice, held);
        if (held == 0 || bikes == 0) return no_move();
        return {visit(gap, replaced, station, sign * bikes), reclaimed(row, donor, -sign * bikes)};
    }

    int most = dice.way ? capacity : free > 0 ? capacity - load : load;
    if (dice.way > 1 && (station == DEPOT_STATION || dice.is_bold || (job.may_preempt && dice.way == 2)))
        most = any_amount(dice, min(most, abs(free)));
    int claim = clamped(free, -most, most);
    if (claim == 0) return no_move();
    FleetSplice one = visit(gap, replaced, station, claim);
    if (kind == INSERT) return {one, no_splice()};
    if (kind == INSERT_PAIR) {
        int later = gap + replaced + (dice.other_way < 2 ? dice.offset : 0);
        if (later + dice.other_coin > end) return no_move();
        int partner = near_station(row, later == gap + replaced ? station : row.station[later - 1], dice.other_near);
        most = dice.other_way & 1 && dice.way ? abs(claim) : capacity;
        claim = clamped(unclaimed(row, partner, dice, claim < 0), -most, most);
        return claim ? FleetMove{one, visit(later, dice.other_coin, partner, claim)} : no_move();
    }
    int traded = dice.other_coin ? any_gap(row, dice.piece, dice) : gap - 4 + (dice.far & 7);
    return is_within(row, dice.piece, traded, traded + 1) ? FleetMove{one, cut(traded, 1)} : no_move();
}

// Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its station.
INLINE FleetMove remove_visit(const FleetRow& row, Dice dice) {
    int position = dice.gap, heir = visit_to(row, row.station[position]);
    if (heir >= 0 && heir != position && dice.way) return {cut(position, 1), reclaimed(row, heir, row.claim[position])};
    int later = position + 1 + dice.offset * dice.other_coin;
    return {cut(position, 1), dice.coin && later < dice.end ? cut(later, 1) : no_splice()};
}

// Change a claim by its waste, by what is unclaimed, or at random; alone, or against another visit's claim.
INLINE FleetMove reclaim(const FleetRow& row, Dice dice) {
    int position = dice.gap, station = row.station[position], claim = row.claim[position];
    int wasted = (row.waste[position] - row.waste[position - 1]) * (claim > 0 ? 1 : -1);
    int change = any_amount(dice, piece_field(row, dice.piece, TRUCK_CAPACITY) >> dice.offset) * (2 * dice.side - 1);
    if (dice.way == 0) change = -wasted;
    else if (dice.way == 1) change = unclaimed(row, station, dice, claim > 0);
    FleetSplice one = reclaimed(row, position, change);
    change = one.segment.claim - claim;
    if (change == 0) return no_move();
    int partner = dice.way != 1 ? visit_to(row, station) : -1;
    if (dice.other_way == 0)
        partner = dice.coin ? any_gap(row, dice.piece, dice) : min(position + 1 + (dice.far & 3), dice.end);
    if (partner >= 0 && partner != position && partner < end_of(row, piece_of(row, partner)))
        return {one, reclaimed(row, partner, -change)};
    // Giving up waste alone gains nothing, and a later move could have used it. The depot's may be needed elsewhere.
    bool is_idle = (long long)change * wasted < 0 && abs(change) <= abs(wasted);
    return is_idle && station != DEPOT_STATION && !dice.is_bold ? no_move() : FleetMove{one, no_splice()};
}

// Leave or borrow bikes at a station and make up for it at another visit; or only pass through one or two.
INLINE FleetMove preempt(const FleetRow& row, Dice dice, int station) {
    int gap = dice.gap;
    if (dice.way < 2) {
        int onward = near_station(row, station, dice.other_near);
        return {visit(gap, 0, station, 0), dice.coin ? visit(gap, 0, onward, 0) : no_splice()};
    }
    int capacity = piece_field(row, dice.piece, TRUCK_CAPACITY), partner = visit_to(row, station);
    int claim = any_amount(dice, capacity >> (dice.offset & 1)) * (2 * dice.coin - 1);
    if (partner >= 0 && dice.other_way) return {visit(gap, 0, station, claim), reclaimed(row, partner, -claim)};
    return {visit(gap, 0, station, claim), visit(any_gap(row, dice.piece, dice), 0, station, -claim)};
}

INLINE FleetMove propose(const FleetJob& job, const FleetRow& row, int kind, long long bits) {
    Dice dice = roll(row, bits);
    FleetMove move = no_move();
    if (kind == REMOVE || kind == RECLAIM) {
        if (dice.gap < dice.end) move = kind == RECLAIM ? reclaim(row, dice) : remove_visit(row, dice);
    } else {
        int beside = dice.side ? min(dice.gap + (kind >= INSERT ? dice.coin : 0), dice.end) : dice.gap - 1;
        int station = near_station(row, row.station[beside], dice.near);
        if (kind == PREEMPT) {
            move = preempt(row, dice, station);
        } else if (kind >= INSERT) {
            move = insert(job, row, dice, kind, station);
        } else {
            int aim = dice.is_bold ? any_gap(row, dice.far_piece, dice) : visit_to(row, station);
            if (aim >= 0) move = kind == REVERSE ? reverse(row, dice, aim) : exchange(row, dice, kind, aim);
        }
    }
    return in_order(row, move);
}
