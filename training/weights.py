"""Models as safetensors, with the description that src/learned/model.ts reads."""

import json
import struct
import zlib
from pathlib import Path
from typing import Any, Optional

import torch
from torch import Tensor, nn

from .network import Network

FORMAT_VERSION = 1
TYPE_NAMES = {torch.float16: "F16", torch.float32: "F32"}


def save(
    path: Path, description: dict[str, Any], networks: dict[str, Network], tables: Optional[dict[str, Tensor]] = None
) -> None:
    tensors = dict(tables or {})
    graphs = {}
    for role, network in networks.items():
        for name in network.weights:
            tensor = network.tensor(name).detach()
            tensors[f"{role}.{name}"] = tensor if network.is_exact(name) else tensor.half()
        layers = [
            {key: f"{role}.{value}" if key in ("weight", "bias") else value for key, value in layer.items()}
            for layer in network.layers
        ]
        graphs[role] = {"inputs": network.inputs, "layers": layers, "outputs": network.outputs}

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
    metadata = {"format": "webgpu-denoise", "version": str(FORMAT_VERSION), "crc32": str(checksum), "model": model}
    text = json.dumps({"__metadata__": metadata, **header}, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)
    path.write_bytes(struct.pack("<Q", len(text)) + text + data)


def load(path: Path) -> dict[str, Network]:
    """A model's networks, by role, for inference."""
    content = bytearray(path.read_bytes())
    start = 8 + struct.unpack_from("<Q", content)[0]
    header = json.loads(content[8:start])
    types = {name: kind for kind, name in TYPE_NAMES.items()}
    networks = {}
    for role, graph in json.loads(header["__metadata__"]["model"])["networks"].items():
        networks[role] = network = Network(*graph["inputs"])
        network.layers, network.outputs = graph["layers"], graph["outputs"]
        for layer in network.layers:
            for key in layer.keys() & {"weight", "bias"}:
                entry = header[layer[key]]
                first, end = (start + offset for offset in entry["data_offsets"])
                tensor = torch.frombuffer(content[first:end], dtype=types[entry["dtype"]]).reshape(entry["shape"])
                layer[key] = layer[key].removeprefix(f"{role}.")
                network.weights[layer[key]] = nn.Parameter(tensor.float(), requires_grad=False)
    return networks
