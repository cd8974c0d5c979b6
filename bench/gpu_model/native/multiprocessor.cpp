// Runs blocks of one warp: one after another for their results alone, or side by side on a timed multiprocessor.
#include <cstdio>
#include <limits>

#include "bits.h"
#include "control.h"
#include "floating.h"
#include "memory.h"
#include "timing.h"

// The arrays are the caller's, and start as zeros.
struct Report {
    i64* block_cycles;
    i64 *executions, *busy_lanes, *cycles;  // by instruction; `cycles` until its warp can issue again
    i64 total_cycles;
    i32 last_pc, last_block;
    char fault[128];
};

namespace {

constexpr void (*OPERATIONS[])(Warp&, const Instruction&) = {OPERATION_NAMES};

INLINE void execute(Warp& warp, Report& report) {
    const Instruction& in = warp.grid->code[warp.pc];
    report.last_pc = warp.pc, report.last_block = warp.block;
    report.executions[warp.pc]++;
    report.busy_lanes[warp.pc] += __builtin_popcount(warp.active);
    warp.executing = warp.active & warp.test(in.guard);
    warp.has_jumped = false;
    warp.pc++;
    if (warp.executing) OPERATIONS[in.operation](warp, in);
}

class Multiprocessor {
  public:
    Multiprocessor(const LaunchGrid& grid, const i32* blocks, int block_count, int resident, CacheSizes caches,
                   Report& report)
        : grid(grid),
          blocks(blocks),
          block_count(block_count),
          residents(resident),
          ready(resident),
          data_path(caches),
          report(report) {}

    void run() {
        for (size_t index = 0; index < residents.size(); index++) begin_block(index, 0);
        for (int index; (index = earliest()) >= 0;) advance(index);
    }

  private:
    static constexpr Cycle NEVER = std::numeric_limits<Cycle>::max() / MOST_RESIDENT_BLOCKS;
    static constexpr int NO_SCOREBOARD = 7, NO_LINE = -3;

    struct Resident {
        Warp warp;
        int order, code_line;
        Cycle began, scoreboards[NO_SCOREBOARD];
    };

    struct Scheduler {
        Cycle free, pipes_free[PIPES];
    };

    int earliest() const {
        u64 least = ~u64(0);
        for (size_t index = 0; index < ready.size(); index++)
            least = std::min<u64>(least, ready[index] * MOST_RESIDENT_BLOCKS + index);
        return least / MOST_RESIDENT_BLOCKS == NEVER ? -1 : least % MOST_RESIDENT_BLOCKS;
    }

    void begin_block(int index, Cycle when) {
        ready[index] = blocks_begun < block_count ? when : NEVER;
        if (blocks_begun == block_count) return;
        Resident& resident = residents[index];
        resident.warp.begin(grid, blocks[blocks_begun]);
        resident.order = blocks_begun++, resident.code_line = NO_LINE, resident.began = when;
        std::ranges::fill(resident.scoreboards, 0);
    }

    // Issues the warp's next instruction, unless its scheduler or that instruction's pipe is busy.
    void advance(int index) {
        Resident& resident = residents[index];
        Scheduler& scheduler = schedulers[index % SCHEDULERS];
        int pc = resident.warp.pc;
        const Instruction& in = grid.code[pc];
        Cycle now = ready[index], next = std::max(scheduler.free, scheduler.pipes_free[int(in.pipe)]);
        if (next <= now) {
            occupy(scheduler, in.pipe, now);
            execute(resident.warp, report);
            mark_scoreboards(resident, in, now);
            if (!resident.warp.alive) return end_block(index, now);
            next = next_issue(index, in, now);
        }
        report.cycles[pc] += next - now;
        ready[index] = next;
    }

    static void occupy(Scheduler& scheduler, Pipe pipe, Cycle now) {
        Cycle interval = pipe == Pipe::ANY ? 1 : pipe == Pipe::TRANSCENDENTAL ? 8 : pipe == Pipe::WIDE_MULTIPLY ? 4 : 2;
        scheduler.free = now + 1;
        scheduler.pipes_free[int(pipe)] = now + interval;
        if (pipe == Pipe::WIDE_MULTIPLY) scheduler.pipes_free[int(Pipe::MULTIPLY)] = now + interval;
    }

    void mark_scoreboards(Resident& resident, const Instruction& in, Cycle now) {
        Cycle done = data_path.completion(resident.warp, in.latency, now);
        auto mark = [&](int scoreboard, Cycle until) {
            if (scoreboard != NO_SCOREBOARD)
                resident.scoreboards[scoreboard] = std::max(resident.scoreboards[scoreboard], until);
        };
        mark(in.schedule.result_scoreboard, done);
        mark(in.schedule.source_scoreboard, std::min(done, now + SOURCE_READ_LATENCY));
    }

    Cycle next_issue(int index, const Instruction& issued, Cycle now) {
        Resident& resident = residents[index];
        int pc = resident.warp.pc, line = InstructionFetch::line_of(pc);
        Cycle next = now + std::max(1, issued.schedule.stall) + resident.warp.has_jumped * TAKEN_BRANCH;
        next += fetch.delay(index % SCHEDULERS, std::exchange(resident.code_line, line), line);
        for (u32 awaited = grid.code[pc].schedule.awaited_scoreboards; awaited; awaited &= awaited - 1) {
            next = std::max(next, resident.scoreboards[__builtin_ctz(awaited)]);
        }
        return next;
    }

    void end_block(int index, Cycle now) {
        report.block_cycles[residents[index].order] = now - residents[index].began;
        report.total_cycles = now;
        begin_block(index, now + BLOCK_START);
    }

    const LaunchGrid& grid;
    const i32* blocks;
    int block_count, blocks_begun = 0;
    std::vector<Resident> residents;
    std::vector<Cycle> ready;
    Scheduler schedulers[SCHEDULERS] = {};
    DataPath data_path;
    InstructionFetch fetch;
    Report& report;
};

template <class Function> void reporting_faults(Report& report, Function function) {
    try {
        function();
    } catch (const Fault& fault) {
        std::snprintf(report.fault, sizeof report.fault, "%s", fault.cause);
    }
}

}  // namespace

static_assert(sizeof(Instruction) == DECODED_BYTES, "decoding.py lays instructions out differently");

extern "C" void run_untimed(const LaunchGrid* grid, const i32* blocks, int block_count, Report* report) {
    reporting_faults(*report, [&] {
        Warp warp;
        for (int index = 0; index < block_count; index++) {
            for (warp.begin(*grid, blocks[index]); warp.alive;) execute(warp, *report);
        }
    });
}

extern "C" void run_timed(const LaunchGrid* grid, const i32* blocks, int block_count, Report* report, int resident,
                          const CacheSizes* caches) {
    reporting_faults(*report, [&] { Multiprocessor(*grid, blocks, block_count, resident, *caches, *report).run(); });
}
