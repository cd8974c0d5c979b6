// When results arrive: the assumed latencies, in cycles, and the caches and queues of one multiprocessor.
#pragma once
#include <utility>

#include "warp.h"

using Cycle = i64;

constexpr Cycle SHARED_LATENCY = 24, SHARED_ATOMIC_EXTRA = 20, BANK_CONFLICT = 2;
constexpr Cycle L1_LATENCY = 34, L2_LATENCY = 240, DRAM_LATENCY = 520;
constexpr Cycle SHUFFLE_LATENCY = 25, MATCH_LATENCY = 60, CONSTANT_LATENCY = 30, BARRIER_MOVE_LATENCY = 12;
constexpr Cycle OTHER_LATENCY = 18, SKIPPED_LATENCY = 6, SOURCE_READ_LATENCY = 10;
constexpr Cycle DOUBLE_INTERVAL = 16, DOUBLE_LATENCY = 36;
constexpr Cycle LOAD_STORE_INTERVAL = 2;
constexpr Cycle TAKEN_BRANCH = 7, NEAR_FETCH = 40, FAR_FETCH = 240, FAR_PREFETCH = FAR_FETCH / 8;
constexpr Cycle BLOCK_START = 500;

constexpr int LINE_BYTES = 128, SECTOR_BYTES = 32, BANKS = 32, SCHEDULERS = 4;

// Set-associative, and drops the line that was used longest ago.
class Cache {
  public:
    struct Line {
        u64 number = ~u64(0);
        i64 last_use = 0;
        Cycle filled = 0;
        int sectors = 0;  // a bit for each that is present
    };

    Cache(i64 bytes, int ways) : ways(ways), sets(std::max<i64>(1, bytes / LINE_BYTES / ways)), lines(sets * ways) {}

    // A line that was absent comes back with no sectors.
    Line& operator[](u64 number) {
        Line* set = &lines[u32(number * 0x9E3779B97F4A7C15 >> 33) % sets * ways];
        Line* line = std::find_if(set, set + ways, [&](const Line& other) { return other.number == number; });
        if (line == set + ways) {
            line =
                std::min_element(set, set + ways, [](const Line& a, const Line& b) { return a.last_use < b.last_use; });
            *line = {number};
        }
        line->last_use = ++uses;
        return *line;
    }

  private:
    u32 ways, sets;
    std::vector<Line> lines;
    i64 uses = 0;
};

// Addresses below `tables_end` are read by all multiprocessors, so they are taken to be in L2.
// The rest compete for this multiprocessor's share of it.
struct CacheSizes {
    i64 l1_bytes, l2_bytes;
    u64 tables_end;
};

class DataPath {
  public:
    explicit DataPath(CacheSizes sizes) : l1(sizes.l1_bytes, 8), l2(sizes.l2_bytes, 16), tables_end(sizes.tables_end) {}

    // When the result of the instruction that `warp` has just executed is there.
    Cycle completion(const Warp& warp, Latency latency, Cycle now) {
        if (!warp.executing) return now + SKIPPED_LATENCY;
        switch (latency) {
            case Latency::MEMORY:
                return warp.access.space == Access::SHARED ? shared_access(warp, now) : cached_access(warp, now);
            case Latency::SHUFFLE: return occupy_load_store(now, 0) + SHUFFLE_LATENCY;
            case Latency::DOUBLE:
                return (doubles_free = std::max(doubles_free, now) + DOUBLE_INTERVAL) + DOUBLE_LATENCY;
            case Latency::MATCH: return now + MATCH_LATENCY;
            case Latency::CONSTANT: return now + CONSTANT_LATENCY;
            case Latency::BARRIER_MOVE: return now + BARRIER_MOVE_LATENCY;
            default: return now + OTHER_LATENCY;
        }
    }

  private:
    Cycle occupy_load_store(Cycle now, Cycle cycles) {
        Cycle start = std::max(now, load_store_free);
        load_store_free = start + std::max(LOAD_STORE_INTERVAL, cycles);
        return start;
    }

    // A bank serves one word in a pass. Lanes share a word, except in atomics.
    Cycle shared_access(const Warp& warp, Cycle now) {
        const Access& access = warp.access;
        bool is_atomic = access.action == Access::ATOMIC;
        u32 words[BANKS][LANES];
        int counts[BANKS] = {}, passes = 1;
        for_lanes(warp.executing, [&](int lane) {
            u32 word = access.addresses[lane] / 4, bank = word % BANKS;
            int index = is_atomic ? counts[bank] : 0;
            while (index < counts[bank] && words[bank][index] != word) index++;
            if (index < counts[bank]) return;
            words[bank][counts[bank]++] = word;
            passes = std::max(passes, counts[bank]);
        });
        passes += (access.bytes - 1) / 4;
        return occupy_load_store(now, passes) + SHARED_LATENCY + BANK_CONFLICT * (passes - 1) +
               is_atomic * SHARED_ATOMIC_EXTRA;
    }

    // Local memory is laid out word by word, with the lanes side by side.
    static u64 cached_address(const Warp& warp, int lane) {
        u64 address = warp.access.addresses[lane];
        if (warp.access.space != Access::LOCAL) return address;
        return LOCAL_WINDOW + (u64(warp.block) * STACK_BYTES + address % STACK_BYTES / 4 * 4) * LANES + 4 * lane;
    }

    Cycle cached_access(const Warp& warp, Cycle now) {
        u64 numbers[LANES];
        int sectors[LANES], count = 0;
        for_lanes(warp.executing, [&](int lane) {
            u64 address = cached_address(warp, lane);
            int index = count - 1;
            while (index >= 0 && numbers[index] != address / LINE_BYTES) index--;
            if (index < 0) index = count++, numbers[index] = address / LINE_BYTES, sectors[index] = 0;
            sectors[index] |= 1 << address % LINE_BYTES / SECTOR_BYTES;
        });
        Cycle start = occupy_load_store(now, (count + 1) / 2), done = start + L1_LATENCY + count - 1;
        for (int index = 0; index < count; index++) {
            done = std::max(done, line_access(numbers[index], sectors[index], warp.access.action, start));
        }
        return done;
    }

    // Stores go through to L2, and nothing waits for them. Atomics happen there.
    Cycle line_access(u64 number, int sectors, Access::Action action, Cycle start) {
        Cache::Line& line = l1[number];
        if (action == Access::LOAD) sectors &= ~line.sectors;
        if (!sectors) return line.filled;
        l2_port_free = std::max(l2_port_free, start) + __builtin_popcount(sectors);
        Cycle arrival = l2_port_free + L2_LATENCY;
        if (number * LINE_BYTES >= tables_end) {
            Cache::Line& below = l2[number];
            if (sectors & ~below.sectors) arrival = l2_port_free + DRAM_LATENCY;
            below.sectors |= sectors;
        }
        line.sectors = action == Access::ATOMIC ? line.sectors & ~sectors : line.sectors | sectors;
        if (action == Access::LOAD) line.filled = arrival;
        return action == Access::STORE ? start : arrival;
    }

    Cache l1, l2;
    u64 tables_end;
    Cycle load_store_free = 0, l2_port_free = 0, doubles_free = 0;
};

// Each scheduler has a small cache of code, and they share a larger one. The next two lines are prefetched.
class InstructionFetch {
  public:
    static int line_of(int pc) { return pc * INSTRUCTION_BYTES / LINE_BYTES; }

    Cycle delay(int scheduler, int from_line, int to_line) {
        if (from_line == to_line || was_present(own[scheduler], to_line)) return 0;
        bool is_near = was_present(common, to_line), is_prefetched = from_line < to_line && to_line <= from_line + 2;
        if (is_prefetched) return is_near ? 0 : FAR_PREFETCH;
        return is_near ? NEAR_FETCH : FAR_FETCH;
    }

  private:
    static bool was_present(Cache& cache, int line) { return std::exchange(cache[line].sectors, 1); }

    std::vector<Cache> own{SCHEDULERS, Cache(16 * 1024, 8)};
    Cache common{128 * 1024, 16};
};
