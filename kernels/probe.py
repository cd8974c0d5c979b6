"""Whether this machine can run kernels. CuPy imports without a driver and compiles lazily, so only a launch tells."""

import cupy
import numpy as np

from gpu_psmsbr.kernels.cache import CompilerLog
from gpu_psmsbr.support.extras import install_command

_SOURCE = 'extern "C" __global__ void probe(int* answer) { *answer = 1; }'
_OLDEST_ARCHITECTURE = 70  # the kernels vote on equal values, which older GPUs cannot
_OLDEST_FOR_CUDA_13 = 75
_CUDA_ERRORS = (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError)


def probe() -> str | None:
    """None if a kernel ran; otherwise what is missing and how to get it."""
    try:
        architecture = int(cupy.cuda.Device().compute_capability)
    except _CUDA_ERRORS as error:
        return (
            f"there is no NVIDIA GPU with a driver recent enough for this CuPy ({error}); install the driver from "
            "nvidia.com, and check that nvidia-smi lists the GPU and that CUDA_VISIBLE_DEVICES does not hide it"
        )
    if architecture < _OLDEST_ARCHITECTURE:
        return f"the GPU has compute capability {architecture / 10}, and the kernels need {_OLDEST_ARCHITECTURE / 10}"
    release = cupy.cuda.runtime.runtimeGetVersion() // 1000
    if release >= 13 and architecture < _OLDEST_FOR_CUDA_13:
        return (
            f"CUDA {release} does not compile for compute capability {architecture / 10}; "
            f"uninstall cupy-cuda{release}x, then run {install_command('cuda12')}"
        )
    try:
        answer = cupy.empty(1, np.int32)
        kernel = cupy.RawKernel(_SOURCE, "probe")
        kernel.compile(CompilerLog())
        kernel((1,), (1,), (answer,))
        answer.get()
    except (cupy.cuda.memory.OutOfMemoryError, *_CUDA_ERRORS) as error:
        return f"the GPU did not run a trial kernel ({error}); nvidia-smi shows whether it is full or taken"
    except Exception as error:  # a missing library surfaces under several types, none of them public
        extra = f"cuda{release}"
        return f"a trial kernel failed ({error}); {install_command(extra)} brings NVRTC, the compiler that CuPy needs"
    return None


def describe_devices() -> list[str]:
    devices = map(cupy.cuda.runtime.getDeviceProperties, range(cupy.cuda.runtime.getDeviceCount()))
    return [
        f"{device['name'].decode()}, compute capability {device['major']}.{device['minor']}, "
        f"{device['multiProcessorCount']} multiprocessors, {device['totalGlobalMem'] / 2**30:.1f} GiB"
        for device in devices
    ]
