"""What the equality tests run of the CUDA sources: lines, branches, and second strides of a warp."""
