"""Redraw eyewall.png:  python docs/figures/eyewall.py"""

from pathlib import Path

import scm
from scm.figures.budget import TERMS
from scm.figures.style import BLUE, GREY, VERMILION, house_style, new_figure, save_figure

TOP = 6.0  # km
BUDGET_RANGE = 3.0  # 1e-3 m2 s-3
SURFACE_LAYER = 0.2  # km; below it every term of the budget is far off that scale

runs = {
    label: scm.run("eyewall", "mynn3-revised", {"forcing.advect_turbulence": advected})
    for label, advected in (("with advection", True), ("without", False))
}

with house_style():
    figure = new_figure(10.4, 4.2, layout="constrained")
    tke, viscosity, *budgets = figure.subplots(1, 4, sharey=True)
    for (label, run), colour, budget, letter in zip(
        runs.items(), (VERMILION, BLUE), budgets, "cd", strict=True
    ):
        z, faces = run.output.z / 1000, run.output.z_face / 1000
        aloft = z > SURFACE_LAYER
        tke.semilogx(run.means["tke"], z, color=colour, label=label)
        viscosity.plot(run.means["km"], faces, color=colour)
        for term in ("shear", "buoyancy", "transport", "dissipation", "advection"):
            budget.plot(1000 * run.means[f"tke_{term}"][aloft], z[aloft], label=term, **TERMS[term])
        budget.set(
            title=f"({letter}) budget {label}", xlabel="10⁻³ m² s⁻³", xlim=(-BUDGET_RANGE, BUDGET_RANGE)
        )
    tke.set(title="(a) TKE", xlabel="m² s⁻²", ylabel="height (km)", ylim=(0, TOP))
    tke.set_xticks([1e-4, 1e-2, 1.0, 10.0])
    tke.xaxis.set_major_formatter("{x:g}")
    viscosity.set(title="(b) viscosity", xlabel="m² s⁻¹")
    for axes in figure.axes:
        axes.axhline(2.0, color=GREY, linewidth=0.5, linestyle=":")
    tke.legend(loc="upper right")
    budgets[1].legend(loc="upper right", fontsize=8, handlelength=1.2)
    save_figure(figure, Path(__file__).with_suffix(".png"))
