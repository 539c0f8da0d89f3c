"""The terminal's table of schemes against the LES."""

from collections.abc import Sequence

from ..analysis.diagnostics import DIAGNOSTICS
from ..result.result import Result
from .terminal import note, number, print_table

_UNITS = {"m s-1": " (m/s)", "m2 s-1": " (m2/s)", "degree": " (deg)", "1": "", "": ""}
Row = Sequence[str] | None


def label(meaning: str, units: str) -> str:
    return meaning + _UNITS.get(units, f" ({units})")


def print_comparison(results: Sequence[Result]) -> None:
    """The scores, the diagnostics, and what the updrafts did, with a column for each scheme."""
    case, les = results[0].case, results[0].reference
    rows: list[Row] = []
    if les:
        noise = results[0].reference_noise
        rows.append(["score", *(f"{r.score:.3f}" for r in results), f"noise {noise:.3f}" if noise else ""])
        rows += [
            [f"  {name} error", *(f"{r.errors[name]:.3f}" for r in results)] for name in results[0].errors
        ]
        rows.append(None)
    for name, (units, meaning) in (DIAGNOSTICS | {"scheme_pbl_height": ("m", "scheme's PBL height")}).items():
        values = [result.diagnostics[name] for result in results] + ([les[name]] if les else [])
        if any(value is not None for value in values):
            rows.append([label(meaning, units), *map(number, values)])
    rows += _updraft_rows(results)
    print(f"{case.name}: {case.settings.title}\n" if case.settings.title else f"{case.name}\n")
    print_table(["", *(result.scheme.name for result in results), *(["LES"] if les else [])], rows)
    if les:
        print("\nScore: 0 is the LES, 1 is no turbulence at all.", end="")
        print(" Distrust differences well under the noise." if results[0].reference_noise else "")


def _updraft_rows(results: Sequence[Result]) -> list[Row]:
    means = [result.means for result in results]
    if not any(mean.get("updraft_tapered") or mean["updraft_mass_flux"].any() for mean in means):
        return []
    return [
        None,
        ["updraft on (share of time)", *(number(mean.get("updraft_active"), 2) for mean in means)],
        ["taper factor", *(number(mean.get("taper_factor"), 2) for mean in means)],
        ["peak mass flux (m/s)", *(number(mean["updraft_mass_flux"].max(), 2) for mean in means)],
        ["updraft share of stress", *(number(result.updraft_share, 2) for result in results)],
    ]


def print_notes(results: Sequence[Result]) -> None:
    """Each note once, with the schemes that it is about unless that is all of them."""
    for text in dict.fromkeys(text for result in results for text in result.notes):
        names = [result.scheme.name for result in results if text in result.notes]
        note(f"note: {text}" if len(names) == len(results) else f"note ({', '.join(names)}): {text}")
