"""The temporal filter's two networks, and the arithmetic around them, as in src/video/.

One decides how much of the moved history each 2×2 quad keeps. The history keeps its noise, and a running account of
its variance. The other removes what is left from the picture that is shown. The order follows Maggioni, Huang, Li,
Xiao, Fu and Song, "Efficient Multi-Stage Video Denoising with Recurrent Spatio-Temporal Fusion".
"""

from dataclasses import dataclass

import torch
import torch.nn.functional as F
from torch import Tensor

from .estimator import OCTAVE_SHARES, look_up
from .network import Network
from .unet import MOST_CHANGE, SATURATION

# The variance, over the noise's, of a history that does not exist.
UNKNOWN = 4.0
# The most of the history that is kept, so that slow changes get through.
MOST_KEPT = 0.94
# In deviations.
MOST_RESIDUAL = 1000
# The share of each octave in the mean of a quad.
QUAD_SHARES = torch.tensor([0.0, 12, 3, 1]) / 16


@dataclass
class Noise:
    levels: Tensor
    """For luma and for chroma, by octave."""
    curve: Tensor
    range: Tensor

    def units(self) -> Tensor:
        """Luma's deviation, and for each of chroma twice that of a quad's mean."""
        luma, chroma = (self.levels[:, 0].square() @ OCTAVE_SHARES), (self.levels[:, 1].square() @ QUAD_SHARES)
        return torch.stack([luma, *2 * [torch.maximum(chroma, luma / 100)]], 1).sqrt()[..., None, None]

    def shape(self) -> Tensor:
        """The eight levels in those units."""
        return (self.levels / self.units()[:, :2, 0]).view(-1, 8, 1, 1)

    def gain(self, luma: Tensor) -> Tensor:
        darkest, span = self.range.view(-1, 2, 1, 1).split(1, 1)
        return look_up(self.curve, (luma - darkest) / span)


def build_gate() -> Network:
    net = Network(12)
    net.saturates = True
    cells = net.down("down", 0, 16, slope=0, bias=True, gain=0.7)
    # A faint mismatch shows only over many pixels.
    wider = net.residual("wider", net.down("further", cells, 16, slope=0, bias=True, gain=0.7), 1, bias=True)
    joined = net.layer("add", [cells, net.up("back", wider, 16, gain=0.3)])
    mixed = net.residual("mix", joined, 1, bias=True, sides=(3, 1))
    net.outputs = [net.up("up", mixed, 4, bias=True, gain=0.1)]
    return net


def build_smoother(width: float) -> Network:
    """Takes quads of luma and the means of chroma, and the means of all three at half and a quarter of that size."""
    net = Network(8, 8, width=width)
    net.saturates = True
    narrow, wide = net.wide(16), net.wide(32)
    fine = net.conv("enter0", 0, narrow, zero_sum=(4, 1, 1), gain=0.3, limit=SATURATION)
    skips = [fine]
    for level, means in ((1, 1), (2, net.layer("average", [1], factor=2))):
        beside = net.down(f"down{level}", skips[-1], wide, gain=0.7)
        entered = net.conv(f"enter{level}", means, wide, add=beside, zero_sum=(1, 1, 1), gain=0.3, limit=SATURATION)
        skips.append(net.residual(f"encode{level}_", entered, 1, sides=(3, 1)) if level == 2 else entered)
    middle = net.residual("decode1_", net.layer("add", [skips[1], net.up("up1", skips[2], wide, gain=0.3)]), 1)
    joined = net.layer("add", [fine, net.up("up0", middle, narrow, gain=0.3)])
    net.outputs = [net.conv("leave", net.residual("decode0_", joined, 1, sides=(3, 1)), 8, side=1, gain=0.05)]
    return net


def quads_of(planes: Tensor) -> Tensor:
    """By frame, component and place in the quad."""
    return F.pixel_unshuffle(planes, 2).unflatten(1, (-1, 4))


def merge(
    gate: Network, frame: Tensor, moved: Tensor, last: Tensor, prior: Tensor, noise: Noise
) -> tuple[Tensor, Tensor]:
    """Takes quads of the frame, of the moved history and of the moved luma of the frame before, and the history's
    variance. Gives the new history and its variance."""
    with torch.no_grad():
        scale = (noise.units() * noise.gain(frame[:, :1, :].mean(2)))[:, :, None]
        residual = ((frame - moved) / scale).clamp(-MOST_RESIDUAL, MOST_RESIDUAL) * (prior < UNKNOWN)[:, None]
        mean = residual.mean(2, keepdim=True)
        detail, means = residual - mean, 2 * mean[:, :, 0]
        novelty = ((frame[:, :1] - last) / scale[:, :1]).square().mean(2)
        contrast = ((moved[:, :1] - moved[:, :1].mean(2, keepdim=True)) / scale[:, :1]).square().mean(2)
        energies = [means[:, :1].square(), detail[:, :1].square().mean(2), means[:, 1:].square().mean(1, keepdim=True)]
        logarithms = torch.cat([*energies, novelty, contrast], 1).clamp(max=MOST_RESIDUAL).log1p()
        spectrum = noise.shape()[:, [0, 2, 6]].expand(-1, -1, *prior.shape[2:])
        features = torch.cat([means / (1 + means.abs() / 4), prior.sqrt(), logarithms, spectrum / 2], 1)
    (logits,) = gate(features)
    kept = MOST_KEPT * (logits[:, :3] + 0.5 - (prior + 0.01).log()).sigmoid() * (prior < UNKNOWN)
    share = kept[:, :2].mean(1, keepdim=True).detach()
    # A codec carries noise over from frame to frame, so the two may share it.
    shared = 2 * (logits[:, 3:] - 3).sigmoid() * share * (1 - share) * prior.sqrt()
    by_mean, by_detail = (kept[:, each, None] for each in ([0, 2, 2], [1, 2, 2]))
    return frame - scale * (by_mean * mean + by_detail * detail), share**2 * prior + (1 - share) ** 2 + shared


def smooth(net: Network, history: Tensor, variance: Tensor, noise: Noise) -> Tensor:
    units, shape = noise.units(), noise.shape()
    means = history.mean(2)
    gain = noise.gain(means[:, :1].detach()) * variance.sqrt()
    centre = means.detach().mean((2, 3), keepdim=True)
    scaled, luma = (means - centre) / units, (history[:, 0] - centre[:, :1]) / units[:, :1]
    fine = torch.cat([luma, scaled[:, 1:], gain * shape[:, :2]], 1)
    halved = F.avg_pool2d(torch.cat([scaled, gain], 1), 2)
    (outputs,) = net(fine, torch.cat([halved[:, :3], halved[:, 3:] * shape[:, [1, 2, 3, 5, 6]]], 1))
    most = MOST_CHANGE * gain
    change = torch.maximum(torch.minimum(outputs[:, :6], most), -most)

    # Chroma's finest detail is drawn towards the slope between the neighbouring quads.
    padded = F.pad(means[:, 1:], (1, 1, 1, 1), "replicate")
    across, down = padded[..., 1:-1, 2:] - padded[..., 1:-1, :-2], padded[..., 2:, 1:-1] - padded[..., :-2, 1:-1]
    slopes = torch.stack([-across - down, across - down, down - across, across + down], 2) / 8
    rough = history[:, 1:] - means[:, 1:, None] - slopes
    threshold = (gain * units[:, 1:2] * shape[:, 4:5]).square() * (4 * outputs[:, 6:7].clamp(-1, 1) + 2).exp()
    removed = threshold / (threshold + rough.square().mean((1, 2))[:, None] + 1e-12)
    chroma = history[:, 1:] + (units[:, 1:] * change[:, 4:])[:, :, None] - removed[:, None] * rough
    return torch.cat([history[:, :1] + (units[:, :1] * change[:, :4])[:, None], chroma], 1)
