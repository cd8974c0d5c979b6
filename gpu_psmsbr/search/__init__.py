"""The host's side of the three searches. Their kernels lie in like-named folders of the two back ends."""
