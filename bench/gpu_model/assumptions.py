"""The modelled machines. The latencies within a multiprocessor are in native/timing.h."""

from gpu_psmsbr.kernels.shape import Gpu

GPU_ERROR = "Modelled, not measured: read a real GPU's time as 0.85 to 1.6 times the model's (docs/gpu-model.md)."
DESKTOP_ERROR = (
    "Modelled, not measured: each of 8 cores is taken to be twice as fast as this machine's, "
    "and a real desktop's time scales with its own speed (docs/gpu-model.md)."
)

RTX_3090 = Gpu(multiprocessors=82, shared_per_block=99 * 1024, shared_per_multiprocessor=100 * 1024)
CYCLES_PER_SECOND = 1.85e9
REGISTERS_PER_SCHEDULER, SCHEDULERS, REGISTER_UNIT = 16384, 4, 256
L2_BYTES_PER_MULTIPROCESSOR = 6 * 2**20 // RTX_3090.multiprocessors
L1_AND_SHARED_BYTES = 128 * 1024
SHARED_MEMORY_SETTINGS = tuple(1024 * size for size in (8, 16, 32, 64, 100))  # the rest is L1
BLOCK_START_CYCLES = 500

# The desktop, which is the GPU's host too.
HOST_CORES = 8
HOST_SPEEDUP = 2
WAKE_THREADS_SECONDS = 50e-6  # to hand work to the other cores, and hear that it is done

# Calls to the GPU, through CuPy.
CALL_SECONDS = 10e-6  # of the host, for each launch, copy or fill
COMMAND_SECONDS = 3e-6  # of the device, for the same
WAIT_SECONDS = 10e-6  # until the host knows that the device is idle
COPY_BYTES_PER_SECOND = 10e9
FILL_BYTES_PER_SECOND = 700e9
