// The entry point of every kernel: a block is one warp, which finds its job and row.
// source.py defines KERNEL, ENTRY, Job, Params and SCRATCH_IS_SHARED.

struct Task {
    const Job* job;
    long long first_row;
    Params params;
};

// 64-bit addresses into global scratch need more registers than 12 resident rows would leave.
extern "C" __global__ void __launch_bounds__(LANES, SCRATCH_IS_SHARED ? 12 : 8)
    ENTRY(const Task* tasks, int task_count, long long first_row, int* global_scratch, long long scratch_words) {
    extern __shared__ long long shared_scratch[];
    long long row = first_row + blockIdx.x;
    int low = 0, high = task_count - 1;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (tasks[middle].first_row <= row) low = middle;
        else high = middle - 1;
    }
    // Known when compiling, so that shared memory gets its own fast instructions and 32-bit addresses.
    int* scratch = SCRATCH_IS_SHARED ? (int*)shared_scratch : global_scratch + blockIdx.x * scratch_words;
    KERNEL(*tasks[low].job, tasks[low].params, (int)(row - tasks[low].first_row), scratch);
}
