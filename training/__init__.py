"""Trains the networks that webgpu-denoise/learned runs. See docs/training.md."""
