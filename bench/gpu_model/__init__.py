"""An interpreter of the kernels' sm_86 machine code, and a model of its timing. docs/gpu-model.md explains both."""
