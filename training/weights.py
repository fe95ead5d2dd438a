"""Models as safetensors, with the description that src/network/model.ts reads."""

import json
import struct
import zlib
from pathlib import Path
from typing import Any, Optional

import torch
from torch import Tensor, nn

from .network import Network

TYPE_NAMES = {torch.int8: "I8", torch.float16: "F16", torch.float32: "F32"}


def quantise(kernel: Tensor) -> tuple[Tensor, Tensor]:
    """In 8 bits, with a step for each output."""
    steps = (kernel.abs().amax((1, 2, 3)) / 127).clamp(min=1e-7).half()
    return (kernel / steps.float().view(-1, 1, 1, 1)).round().clamp(-127, 127).to(torch.int8), steps


def save(
    path: Path,
    description: dict[str, Any],
    networks: dict[str, Network],
    tables: Optional[dict[str, Tensor]] = None,
    version: int = 1,
) -> None:
    """Format 2 has kernels in 8 bits."""
    tensors = dict(tables or {})
    graphs: dict[str, dict[str, Any]] = {}
    for role, network in networks.items():
        for name in network.weights:
            tensor = network.tensor(name).detach()
            tensors[f"{role}.{name}"] = tensor if network.is_exact(name) else tensor.half()
            if version > 1 and tensor.dim() == 4 and name not in network.zero_sums:
                tensors[f"{role}.{name}"], tensors[f"{role}.{name}.step"] = quantise(tensor)
        layers = [
            {key: f"{role}.{value}" if key in ("weight", "bias") else value for key, value in layer.items()}
            for layer in network.layers
        ]
        for layer in layers:
            # This only speeds training up.
            layer.pop("cells", None)
        graphs[role] = {"inputs": network.inputs, "layers": layers, "outputs": network.outputs}
        if network.saturates:
            graphs[role]["half"] = True

    header: dict[str, Any] = {}
    data = b""
    # The widest first, so that every tensor is aligned.
    for name, tensor in sorted(tensors.items(), key=lambda entry: -entry[1].element_size()):
        samples = tensor.contiguous().numpy().tobytes()
        offsets = [len(data), len(data) + len(samples)]
        header[name] = {"dtype": TYPE_NAMES[tensor.dtype], "shape": list(tensor.shape), "data_offsets": offsets}
        data += samples
    model = json.dumps({**description, "networks": graphs}, separators=(",", ":"))
    checksum = zlib.crc32(data, zlib.crc32(model.encode()))
    metadata = {"format": "webgpu-denoise", "version": str(version), "crc32": str(checksum), "model": model}
    text = json.dumps({"__metadata__": metadata, **header}, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    path.write_bytes(struct.pack("<Q", len(text)) + text + data)


def load(path: Path) -> dict[str, Network]:
    """A model's networks, by role, for inference."""
    content = bytearray(path.read_bytes())
    start = 8 + struct.unpack_from("<Q", content)[0]
    header = json.loads(content[8:start])
    types = {name: kind for kind, name in TYPE_NAMES.items()}

    def read(name: str) -> Tensor:
        first, end = (start + offset for offset in header[name]["data_offsets"])
        tensor = torch.frombuffer(content[first:end], dtype=types[header[name]["dtype"]]).reshape(header[name]["shape"])
        return tensor * read(f"{name}.step").view(-1, 1, 1, 1) if tensor.dtype == torch.int8 else tensor.float()

    networks = {}
    for role, graph in json.loads(header["__metadata__"]["model"])["networks"].items():
        networks[role] = network = Network(*graph["inputs"])
        network.layers, network.outputs = graph["layers"], graph["outputs"]
        for layer in network.layers:
            for key in layer.keys() & {"weight", "bias"}:
                tensor, layer[key] = read(layer[key]), layer[key].removeprefix(f"{role}.")
                network.weights[layer[key]] = nn.Parameter(tensor, requires_grad=False)
    return networks


@torch.no_grad()
def adopt(network: Network, trained: Network) -> None:
    """Starts a network from another of any width and depth. What the other lacks starts with no effect."""
    for name, weight in network.weights.items():
        if name not in trained.weights:
            # The second layer of a residual block.
            weight *= 0.02 if name.endswith("b") else 1
            continue
        shared = tuple(slice(min(each)) for each in zip(weight.shape, trained.weights[name].shape))
        weight[shared[0]] = 0
        weight[shared] = trained.weights[name][shared]
