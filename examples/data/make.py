"""Makes the files beside it. They are invented for the examples: no such resin was tested."""

from pathlib import Path

import numpy as np

import notchlang

FOLDER = Path(__file__).parent
noise = np.random.default_rng(1)

# A curve that starts at 3100 MPa and levels off towards 76 MPa, as a testing machine would export it.
strains = np.linspace(0, 0.042, 169)
stresses = 3100 * strains / (1 + (3100 * strains / 76) ** 4) ** 0.25 + noise.normal(0, 0.02, strains.size)
lines = ["Specimen,Invented resin 1", "Section,10 x 4 mm", "", "Time,Tensile strain,Force", "(s),(%),(N)"]
lines += [f"{6000 * e:.1f},{100 * e:.3f},{40 * s:.1f}" for e, s in zip(strains, stresses, strict=True)]
(FOLDER / "tensile.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

# Bend bars that break by the line method at 0.2 mm and 120 MPa, with 3 % scatter, as a lab would list them.
lines = ["Specimen;rho [mm];B [mm];Fmax [N]"]
repeats: dict[float, list[str]] = {}
for number, rho in enumerate(np.repeat([0.25, 0.5, 1, 2], 3), 1):
    predicted = notchlang.run(
        f"predict P using MS on senb(W = 10 mm, a = 5 mm, rho = {rho} mm, B = 4 mm) bending"
        " with distance = 0.2 mm, sigma_c = 120 MPa"
    )
    load = predicted[0]["P"][0] * noise.normal(1, 0.03)
    lines.append(f"B{number};{rho:g};4;{load:.1f}".replace(".", ","))
    repeats.setdefault(rho, []).append(f"{load:.1f}")
(FOLDER / "loads.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

# The same loads, with the repeats side by side.
lines = ["rho [mm],Specimen 1,Specimen 2,Specimen 3", *(f"{rho:g},{','.join(loads)}" for rho, loads in repeats.items())]
(FOLDER / "repeats.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
