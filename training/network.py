"""Networks as lists of layers. The same list is trained here, stored with the weights and run by the library."""

import math
from typing import Any, Optional

import torch
import torch.nn.functional as F
from torch import Tensor, nn

Layer = dict[str, Any]
PADDING_MODES = {"clamp": "replicate", "mirror": "reflect"}


def cell_order(channels: int) -> Tensor:
    """Reorders the channels of 2×2 cells, from by band and then place to by place and then band."""
    return torch.arange(channels).view(-1, 4).T.flatten()


def gather_cells(x: Tensor) -> Tensor:
    """Unshuffles by 2, into `cell_order`. With channels last that moves whole runs, and is many times as fast."""
    count, _, height, width = x.shape
    cells = x.permute(0, 2, 3, 1).reshape(count, height // 2, 2, width // 2, -1).transpose(2, 3)
    return cells.flatten(3).permute(0, 3, 1, 2)


def scatter_cells(x: Tensor) -> Tensor:
    count, _, height, width = x.shape
    cells = x.permute(0, 2, 3, 1).reshape(count, height, width, 2, -1).transpose(2, 3)
    return cells.reshape(count, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)


class Saturate(torch.autograd.Function):
    """As clamp, whose own gradient is slow in 16 bits."""

    @staticmethod
    def forward(context: Any, x: Tensor, limit: float) -> Tensor:  # type: ignore[override]
        context.save_for_backward(limit - x.abs())
        return x.clamp(-limit, limit)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:  # type: ignore[override]
        return torch.ops.aten.threshold_backward(gradient, *context.saved_tensors, 0), None


class Network(nn.Module):
    """Values are numbered: the inputs first, and then each layer's result. Layers that share a name share weights."""

    def __init__(self, *inputs: int, width: float = 1) -> None:
        super().__init__()
        self.width = width
        self.inputs = list(inputs)
        self.channels = list(inputs)
        self.layers: list[Layer] = []
        self.outputs: list[int] = []
        self.weights = nn.ParameterDict()
        self.zero_sums: dict[str, tuple[int, ...]] = {}
        self.exact: set[str] = set()
        self.working_type = torch.float32
        # Whether every value is bounded, so that a GPU may keep them in 16 bits.
        self.saturates = False

    def wide(self, channels: int) -> int:
        """A count of hidden channels, times the width."""
        return 4 * max(round(channels * self.width / 4), 1)

    def layer(self, op: str, sources: list[int], channels: Optional[int] = None, **settings: Any) -> int:
        self.layers.append({"op": op, "from": sources, **settings})
        self.channels.append(channels or self.channels[sources[0]])
        return len(self.channels) - 1

    def conv(
        self,
        name: str,
        source: int,
        channels: int,
        *,
        side: int = 3,
        slope: float = 1,
        bias: bool = False,
        add: Optional[int] = None,
        gain: float = 1,
        exact: bool = False,
        zero_sum: Optional[tuple[int, ...]] = None,
        **settings: Any,
    ) -> int:
        """A convolution, plus `add`, through a leaky rectifier of the given slope.

        `exact` keeps it in 32 bits. `zero_sum` has the channels in each of the leading bands: the taps on each of those
        sum to zero, so that adding a constant to the picture changes nothing.
        """
        if name not in self.weights:
            shape = (channels, self.channels[source], side, side)
            deviation = gain * math.sqrt(2 / (1 + slope**2) / math.prod(shape[1:]))
            self.weights[name] = nn.Parameter(deviation * torch.randn(shape))
            if bias:
                self.weights[f"{name}_bias"] = nn.Parameter(torch.zeros(channels))
        if zero_sum:
            self.zero_sums[name] = zero_sum
            settings.setdefault("border", "clamp")
        if exact:
            self.exact.add(name)
        if bias:
            settings["bias"] = f"{name}_bias"
        if slope != 1:
            settings["slope"] = slope
        return self.layer("conv", [source] if add is None else [source, add], channels, weight=name, **settings)

    def fixed(self, name: str, source: int, kernel: Tensor, **settings: Any) -> int:
        """A convolution that is not trained."""
        self.weights[name] = nn.Parameter(kernel, requires_grad=False)
        return self.conv(name, source, len(kernel), exact=True, **settings)

    def perceptron(self, source: int, *widths: int) -> list[int]:
        """Layers that see one place each, rectified but for the last. Returns them all."""
        values = [source]
        for at, width in enumerate(widths):
            is_last = at + 1 == len(widths)
            settings: dict[str, Any] = {"gain": 0.1} if is_last else {"slope": 0}
            values.append(self.conv(f"dense{at}", values[-1], width, side=1, bias=True, exact=True, **settings))
        return values[1:]

    def residual(self, name: str, source: int, blocks: int, bias: bool = False, sides: tuple[int, int] = (3, 3)) -> int:
        width = self.channels[source]
        for block in range(blocks):
            inner = self.conv(f"{name}{block}a", source, width, side=sides[0], slope=0, bias=bias, gain=0.7)
            source = self.conv(f"{name}{block}b", inner, width, side=sides[1], add=source, gain=0.3)
        return source

    def unshuffle(self, source: int, factor: int = 2) -> int:
        return self.layer("unshuffle", [source], self.channels[source] * factor**2, factor=factor)

    def shuffle(self, source: int, factor: int = 2) -> int:
        return self.layer("shuffle", [source], self.channels[source] // factor**2, factor=factor)

    def down(self, name: str, source: int, channels: int, **settings: Any) -> int:
        """Halves the size, mixing each 2×2 cell."""
        cells = self.layer("unshuffle", [source], 4 * self.channels[source], factor=2, cells=True)
        return self.conv(name, cells, channels, side=1, cells="inputs", **settings)

    def up(self, name: str, source: int, channels: int, **settings: Any) -> int:
        cells = self.conv(name, source, 4 * channels, side=1, cells="outputs", **settings)
        return self.layer("shuffle", [cells], channels, factor=2, cells=True)

    def concat(self, *sources: int) -> int:
        return self.layer("concat", list(sources), sum(self.channels[each] for each in sources))

    def tensor(self, name: str) -> Tensor:
        weight: Tensor = self.weights[name]
        if name not in self.zero_sums:
            return weight
        sizes = self.zero_sums[name]
        *bands, rest = weight.split([*sizes, weight.shape[1] - sum(sizes)], 1)
        return torch.cat([*(taps - taps.mean((1, 2, 3), keepdim=True) for taps in bands), rest], 1)

    def is_exact(self, name: str) -> bool:
        """Rounding would spoil a sum of zero."""
        return name in self.exact or name in self.zero_sums

    def convolve(self, layer: Layer, x: Tensor, addend: Optional[Tensor] = None) -> Tensor:
        name = layer["weight"]
        kind = torch.float32 if self.is_exact(name) else self.working_type
        weight = self.tensor(name)
        if "cells" in layer:
            axis = int(layer["cells"] == "inputs")
            weight = weight.index_select(axis, cell_order(weight.shape[axis]))
        weight = weight.to(kind).contiguous(memory_format=torch.channels_last)
        bias = self.weights[layer["bias"]].to(kind) if "bias" in layer else None
        radius = weight.shape[2] // 2
        rise = radius if layer.get("upward") else 0
        if rise or "border" in layer:
            x = F.pad(
                x.float() if "border" in layer else x,
                (radius, radius, radius + rise, radius - rise),
                PADDING_MODES.get(layer.get("border", ""), "constant"),
            )
            radius = 0
        x = x.to(kind).contiguous(memory_format=torch.channels_last)
        if weight.shape[2] == 1 and kind == torch.float32:
            y = F.linear(x.permute(0, 2, 3, 1), weight.flatten(1), bias).permute(0, 3, 1, 2)
        else:
            y = F.conv2d(x, weight, bias, padding=radius)
        if name not in self.exact:
            y = y.to(self.working_type)
        if addend is not None:
            y = y + addend
        return F.leaky_relu_(y, layer["slope"]) if layer.get("slope") else y.relu_() if "slope" in layer else y

    def apply_layer(self, layer: Layer, sources: list[Tensor]) -> Tensor:
        x = sources[0]
        match layer["op"]:
            case "conv":
                y = self.convolve(layer, *sources)
                return Saturate.apply(y, layer["limit"]) if "limit" in layer else y
            case "average":
                averaged: Tensor = F.avg_pool2d(x, layer["factor"])
                return averaged
            case "unshuffle":
                return gather_cells(x) if layer.get("cells") else F.pixel_unshuffle(x, layer["factor"])
            case "shuffle":
                return scatter_cells(x) if layer.get("cells") else F.pixel_shuffle(x, layer["factor"])
            case "upsample":
                upsampled: Tensor = F.interpolate(x, scale_factor=2)
                return upsampled
            case "pool":
                pooled: Tensor = F.max_pool2d(x, 2)
                return pooled
            case "shift":
                return F.pad(x, (0, 0, 1, -1))
            case "rotate":
                return torch.rot90(x, layer["turns"], [2, 3]).contiguous(memory_format=torch.channels_last)
            case "concat":
                return torch.cat(sources, 1)
            case "add":
                return x + sources[1] * layer["gain"] if "gain" in layer else x + sources[1]
            case "multiply":
                return x * sources[1]
            case "sigmoid":
                return x.float().sigmoid()
            case "nearest":
                codewords = self.weights[layer["weight"]]
                distances = codewords.square().sum(1)[:, None, None] - 2 * F.conv2d(x, codewords[:, :, None, None])
                return distances.argmin(1, keepdim=True).float()
            case "lookup":
                found: Tensor = self.weights[layer["weight"]][x[:, 0].long()]
                return found.permute(0, 3, 1, 2)
        raise ValueError(f"There is no layer called {layer['op']}")

    def forward(self, *inputs: Tensor) -> list[Tensor]:
        values = list(inputs)
        for layer in self.layers:
            values.append(self.apply_layer(layer, [values[each] for each in layer["from"]]))
        return [values[each].float() for each in self.outputs]
