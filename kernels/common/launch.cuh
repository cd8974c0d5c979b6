// The entry point of every kernel: a block is one warp, which finds its job and row.
// source.py defines KERNEL, ENTRY, Job, Params, SCRATCH_IS_SHARED and ROWS_PER_MULTIPROCESSOR.

struct Task {
    const Job* job;
    long long first_row;
    Params params;
};

extern "C" __global__ void __launch_bounds__(LANES, ROWS_PER_MULTIPROCESSOR)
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
