"""What the report shows of one case."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from ..analysis.diagnostics import diagnose_reference, to_compare
from ..analysis.score import noise_by_source, reference_noise
from ..case.built_in import newer_edition
from ..case.case import Case
from ..case.load import built_in_name
from ..case.settings import given_values
from ..figures.budget import draw_budgets
from ..figures.profiles import draw_profiles, split_fluxes
from ..result.result import Result
from .bench import Bench, Failure
from .content import Cell, Plate, Sheet, slug, with_units, written
from .families import Family
from .hodograph import draw_hodographs
from .publisher import Publisher, Shown

_CM1 = "It was run for this project with Cloud Model 1 (G. Bryan, NSF NCAR)."
# What is known of the built-in references, by the start of the case's name.
_LIMITS = {
    "tc-": (
        f"{_CM1} It is not one of the LES of Chen et al. 2021: the framework is theirs, but the parameters "
        "and the sounding are ours, and the horizontal spacing is 50 m against their 10 m.",
        "The domain is 3.2 km wide, too narrow for the larger rolls. Nothing condenses in it.",
        "Below 150 m the logarithmic wind depends much on the LES's near-wall subgrid model.",
        "Turbulence takes up to an hour to start in the LES. The inertial wiggles that this leaves above "
        "the boundary layer are out of any scheme's reach.",
        "In tc-v18 and tc-v25 the coarse twin barely resolves the layer, so the noise is likely too large.",
    ),
    "cbl-": (
        f"{_CM1} It is dry, and 4.8 km wide.",
        "Above the inversion, gravity waves carry as much as a tenth of the surface stress. "
        "No scheme has them.",
    ),
    "gabls1": (
        "The profiles are the mean and spread of eight groups' LES in the intercomparison of Beare et al. "
        "2006, taken from github.com/Exawind/wind-energy. The spread is that between models.",
    ),
}
_LIMITS_WITH_MEMBERS = {
    "tc-": (
        "It is not one of the LES of Chen et al. 2021: the framework is theirs, but the parameters and the "
        "sounding are ours. Nothing condenses in it.",
        "The spacing has not converged: at 12.5 m tc-v45 mixes less. No other storm was run so finely.",
    ),
}


@dataclass(frozen=True)
class CasePage:
    case: Case
    anchor: str
    setup: Shown
    limits: list[str]
    profiles: list[Shown]
    scalars: Shown
    budget: Shown | None
    notes: dict[str, list[str]]  # the schemes that each is about
    failures: list[str]


def case_page(bench: Bench, case: Case, anchor: str, publisher: Publisher) -> CasePage:
    groups = [(family, runs) for family in bench.families if (runs := bench.results(case, family.styles))]
    profiles = [publisher.add(_profiles(case, family, results)) for family, results in groups]
    if groups:
        caption = "Hodographs. The circles mark heights."
        profiles.append(
            publisher.add(Plate(f"{case.name}-hodograph", caption, draw_hodographs(case, groups)))
        )
    budget = None
    if with_tke := [result for result in bench.results(case) if "tke_shear" in result.means]:
        caption = (
            "The terms of the TKE equation as they were integrated. Near the surface, shear and dissipation "
            "run off the scale."
        )
        budget = publisher.add(Plate(f"{case.name}-budget", caption, draw_budgets(case, with_tke)))
    notes = defaultdict(list)
    for result in bench.results(case):
        for note in result.notes:
            notes[note].append(result.scheme.name)
    runs_made = (bench.attempt(case, name) for name in bench.names)
    failures = [run.cause for run in runs_made if isinstance(run, Failure)]
    setup, scalars = publisher.add(_setup(case)), publisher.add(_scalars(bench, case))
    return CasePage(case, anchor, setup, _limits(case), profiles, scalars, budget, notes, failures)


def _profiles(case: Case, family: Family, results: list[Result]) -> Plate:
    caption = f"{family.title}: mean profiles. " + (
        "The parts of a flux add up to the whole; those of the stress are taken along it."
        if split_fluxes(case, results)
        else "The fluxes here run down the gradient alone, so there is no split to draw."
    )
    alike = defaultdict(list)
    for result in results:
        alike[b"".join(profile.values.tobytes() for profile in result.table.values())].append(
            result.scheme.name
        )
    caption += "".join(f" The same here: {', '.join(names)}." for names in alike.values() if len(names) > 1)
    figure = draw_profiles(case, results, family.styles)
    return Plate(f"{case.name}-profiles-{slug(family.title)}", caption, figure)


def _setup(case: Case) -> Sheet:
    faces = case.faces
    values: dict[str, Any] = {
        "grid": f"{len(faces) - 1} cells up to {faces[-1]:g} m; the lowest is {faces[1]:.3g} m deep"
    }
    values |= {
        key: value for key, value in given_values(case.settings).items() if not key.startswith("grid.")
    }
    rows = [[key, written(value)] for key, value in values.items()]
    return Sheet(f"{case.name}-setup", "The set-up, in SI units", ["key", "value"], rows)


def _limits(case: Case) -> list[str]:
    if (reference := case.reference) is None:
        return ["The case has no reference, so its runs have no score."]
    scored = " and ".join(name.replace("_", " ") for name in reference.scored).replace(
        " and", ",", max(len(reference.scored) - 2, 0)
    )
    noise, name = reference_noise(case), built_in_name(case) or ""
    parts = ", ".join(f"{source} {score:.3f}" for source, score in noise_by_source(case).items())
    known = _LIMITS_WITH_MEMBERS if reference.members else _LIMITS
    return [
        f"Edition {case.edition}. Source: {reference.source or 'not stated in the case'}.",
        *filter(None, [name and newer_edition(name, case.edition)]),
        f"The score covers {scored} up to {reference.top:g} m. "
        + (
            "The case gives no members, coarse twin or spread, so the reference's noise is unknown."
            if noise is None
            else f"The reference's noise is {noise:.3f} ({parts})."
        ),
        *(limit for start, limits in known.items() if name.startswith(start) for limit in limits),
    ]


def _scalars(bench: Bench, case: Case) -> Sheet:
    sources = [result.diagnosed.values for result in bench.results(case)]
    les = diagnose_reference(case, *sources[:1])
    shown = to_compare(sources + ([les.values] if les else []))
    errors = list(case.reference.scored) if case.reference else []
    header = [with_units(meaning, units) for units, meaning in shown.values()]
    header += [f"{name.replace('_', ' ')} error" for name in errors]
    rows: list[list[Cell | float | None]] = []
    for name in bench.names:
        run = bench.attempt(case, name)
        if isinstance(run, Failure):
            rows.append([bench.label(name), *[run.cell] * len(header)])
        else:
            values = [run.diagnostics[key] for key in shown] + [run.errors[key] for key in errors]
            rows.append([bench.label(name), *values])
    label = case.reference.label if case.reference else ""
    pinned = [[label, *(les.values[name] for name in shown), *[None] * len(errors)]] if les else []
    caption = "Scalars" + f" against those of the {label}" * bool(les)
    return Sheet(f"{case.name}-scalars", caption, ["scheme", *header], rows, pinned, sortable=True)
