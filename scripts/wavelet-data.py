"""Writes the filter tables and the test vectors that come from PyWavelets: python3 scripts/wavelet-data.py"""

import json
from typing import Any

import numpy as np
import pywt

ORTHOGONAL = [f"db{n}" for n in range(1, 21)] + [f"sym{n}" for n in range(2, 21)] + [f"coif{n}" for n in range(1, 6)]


def write_filters() -> None:
    table = {name: [pywt.Wavelet(name).dec_lo] for name in ORTHOGONAL}
    table |= {name: [pywt.Wavelet(name).dec_lo, pywt.Wavelet(name).rec_lo] for name in pywt.wavelist("bior")}
    with open("src/wavelets/low-pass.ts", "w") as file:
        file.write("// Written by scripts/wavelet-data.py, with the values and the phase that PyWavelets uses.\n\n")
        file.write("/** The analysis low-pass filter, then the synthesis one unless that is its reverse. */\n")
        file.write("export const LOW_PASS: Readonly<Record<string, readonly (readonly number[])[]>> = {\n")
        file.writelines(f"  '{name}': {json.dumps(filters)},\n" for name, filters in table.items())
        file.write("};\n")


def case(shape: tuple[int, ...], wavelet: str, mode: str, levels: int, axes: str, stationary: bool = False) -> Any:
    index = np.arange(np.prod(shape))
    data = ((index * index * 7 + index * 13) % 101 - 40.0).reshape(shape)
    chosen = ["zyx"[-len(shape) :].index(axis) for axis in axes]
    if stationary:
        approximation, *details = pywt.swtn(data, wavelet, levels, axes=chosen, trim_approx=True)
    else:
        approximation, *details = pywt.wavedecn(data, wavelet, mode, levels, axes=chosen)

    def flat(array: Any) -> list[float]:
        return [float(f"{value:.10g}") for value in array.ravel()]

    return {
        "shape": shape,
        "stationary": stationary,
        "options": {"wavelet": wavelet, "levels": levels, "axes": axes} | ({} if stationary else {"boundary": mode}),
        "approximation": flat(approximation),
        "details": [{key: flat(band) for key, band in level.items()} for level in details],
    }


def write_vectors() -> None:
    names = ["haar"] + ORTHOGONAL + pywt.wavelist("bior") + pywt.wavelist("rbio")
    modes = pywt.Modes.modes
    cases = [case((21,), name, modes[at % len(modes)], 1, "x") for at, name in enumerate(names)]
    for mode in modes:
        cases += [case((length,), "db3", mode, 2, "x") for length in (2, 3, 5, 16, 37)]
        cases += [case((7, 10), "bior2.2", mode, 2, "yx")]
    cases += [case((5, 4, 7), "db2", mode, 2, "zyx") for mode in ("symmetric", "periodization")]
    cases += [case((4, 19), "sym4", "reflect", 2, "x"), case((5, 3, 6), "db2", "zero", 1, "zx")]
    cases += [case((32,), name, "", 3, "x", True) for name in ("haar", "db3", "sym8", "bior4.4")]
    cases += [case((8, 12), "db2", "", 2, "yx", True), case((4, 2, 6), "coif1", "", 1, "zyx", True)]
    with open("test/fixtures/pywavelets.json", "w") as file:
        file.write("[\n" + ",\n".join(json.dumps(each, separators=(",", ":")) for each in cases) + "\n]\n")


write_filters()
write_vectors()
