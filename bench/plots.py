"""Draws what bench/plots.ts sends on standard input."""

import json
import sys

from matplotlib.figure import Figure

data = json.load(sys.stdin)

figure = Figure(figsize=(9, 5), layout="constrained")
for axes, (name, (noisy, clean, denoised)) in zip(figure.subplots(2, 2).flat, data["signals"].items()):
    axes.plot(noisy, color="0.8", linewidth=0.5, label="noisy")
    axes.plot(clean, color="tab:orange", linewidth=1, label="truth")
    axes.plot(denoised, color="tab:blue", linewidth=1, label="wavelet()")
    axes.set_title(name)
figure.axes[0].legend()
figure.savefig("docs/wavelet-signals.png", metadata={"Software": None})

figure = Figure(figsize=(5, 3.5), layout="constrained")
axes = figure.subplots()
for name, values in data["rules"].items():
    axes.plot(data["z"], values, label=name)
axes.set(xlabel="coefficient / σ", ylabel="result / σ", title="Laplace prior, weight 0.1, a = 0.5")
axes.legend()
figure.savefig("docs/wavelet-rules.png", metadata={"Software": None})
