"""Adam in the eigenbasis of the gradients' covariance along each axis of a kernel.

After Vyas, Morwani, Zhao, Shapira, Brandfonbrener, Janson and Kakade, "SOAP: Improving and Stabilizing Shampoo using
Adam". Small denoisers are badly conditioned, and a short budget goes much further this way than with Adam alone.
"""

from typing import Any, Iterable

import torch
from torch import Tensor

MOMENTUM = 0.95
MEMORY = 0.99
REFRESH_STEPS = 20


def rotate(stack: Tensor, bases: list[Tensor]) -> Tensor:
    """Multiplies each axis but the first by its basis. Each product moves its axis to the back, so all come round."""
    shape = stack.shape
    for basis in bases:
        stack = stack.reshape(shape[0], basis.shape[1], -1).transpose(1, 2) @ basis
    return stack.reshape(shape)


class Soap:
    """Kernels of one shape are stacked, and stepped together."""

    def __init__(self, parameters: Iterable[Tensor]) -> None:
        groups: dict[tuple[int, ...], list[Tensor]] = {}
        for each in parameters:
            if each.requires_grad:
                shape = (*each.shape[:2], each[0, 0].numel()) if each.dim() == 4 else (each.numel(),)
                groups.setdefault(tuple(length for length in shape if length > 1) or (1,), []).append(each)
        self.groups = list(groups.items())
        self.state: list[dict[str, Any]] = [{"steps": 0} for _ in self.groups]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for (shape, members), state in zip(self.groups, self.state):
            gradient = torch.stack([each.grad.reshape(shape) for each in members if each.grad is not None])
            if state["steps"] == 0:
                state["mean"], state["square"] = torch.zeros_like(gradient), torch.zeros_like(gradient)
                axes = shape if len(shape) > 1 else ()
                state["covariances"] = [torch.zeros(len(members), length, length) for length in axes]
                state["bases"] = [torch.eye(length).repeat(len(members), 1, 1) for length in axes]
            self.follow_bases(state, gradient)
            state["steps"] += 1
            rotated = rotate(gradient, state["bases"])
            state["mean"].lerp_(rotated, 1 - MOMENTUM)
            state["square"].lerp_(rotated.square(), 1 - MEMORY)
            change = state["mean"] / (state["square"].sqrt() + 1e-9)
            change = rotate(change, [basis.transpose(1, 2) for basis in state["bases"]])
            unbias = (1 - MEMORY ** state["steps"]) ** 0.5 / (1 - MOMENTUM ** state["steps"])
            for each, step in zip(members, change):
                each.sub_(step.reshape(each.shape), alpha=rate * unbias)
                each.grad = None

    @staticmethod
    def follow_bases(state: dict[str, Any], gradient: Tensor) -> None:
        for axis, covariance in enumerate(state["covariances"]):
            rows = gradient.transpose(1, axis + 1).flatten(2)
            covariance.baddbmm_(rows, rows.transpose(1, 2), beta=MEMORY)
        if state["steps"] % REFRESH_STEPS:
            return
        # One step of subspace iteration keeps the vectors in order, so that the second moments stay with theirs.
        fresh = []
        for covariance, basis in zip(state["covariances"], state["bases"]):
            covariance = covariance / (covariance.amax((1, 2), keepdim=True) + 1e-30) + 1e-6 * torch.eye(basis.shape[1])
            first = state["steps"] == 0
            fresh.append(
                torch.linalg.eigh(covariance.double())[1].flip(2).float()
                if first
                else torch.linalg.qr(covariance @ basis)[0]
            )
        state["mean"] = rotate(state["mean"], [old.transpose(1, 2) @ new for old, new in zip(state["bases"], fresh)])
        state["bases"] = fresh
