"""What `run` prints of a result. Every number is for physical partons."""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from quarkamp._inputs import Floats
from quarkamp._species import KINDS
from quarkamp.cli._terminal import say, show_table
from quarkamp.transport import Result
from quarkamp.transport._geometries import geometry_of
from quarkamp.transport._results.juttner import GREATEST_CHI2
from quarkamp.transport._results.result import has_planes, in_proper_time, is_mixture
from quarkamp.transport._wording import percent, with_error

_Observables = Mapping[str, Floats]
#: A row's label, and what gives its cell from the observables of a region.
_Row = tuple[str, Callable[[_Observables], str]]
_FIRST, _LAST = 0, -1


def _number(
    name: str, index: int | tuple[int, ...], missing: str = "no partons", unit: float = 1
) -> Callable[[_Observables], str]:
    def cell(found: _Observables) -> str:
        error = found[f"{name}_error"][index] if f"{name}_error" in found else math.nan
        return with_error(float(found[name][index]) / unit, float(error) / unit, missing)

    return cell


def relaxation_text(value: float, error: float, duration: float) -> str:
    """A decay time that is longer than the run is an extrapolation."""
    if value > duration:
        return f"longer than the run's {duration:.3g}"
    return with_error(value, error, "no decay towards 1")


def _relaxation(result: Result, name: str) -> Callable[[_Observables], str]:
    duration, tolerance = result.times[-1] - result.times[0], result.config.observables
    geometry = geometry_of(result.config)

    def cell(found: _Observables) -> str:
        expands = geometry.proper_time or (found is result.central and not geometry.closed)
        if name == "free_relaxation_time" and not expands:
            return "no decay towards 1"
        if name == "relaxation_time" and not found["collisions"][_LAST].any():
            return "no collisions"
        if abs(found["anisotropy"][_FIRST] - 1) <= tolerance.isotropy_tolerance:
            return "isotropic at the start"
        soon_isotropic = abs(found["anisotropy"][1] - 1) <= tolerance.isotropy_tolerance
        if soon_isotropic and math.isnan(found[name]):
            return "shorter than run.output_every"
        return relaxation_text(float(found[name]), float(found[f"{name}_error"]), duration)

    return cell


def _fitted(name: str) -> Callable[[_Observables], str]:
    def cell(found: _Observables) -> str:
        if not found["test_quarks"][_LAST]:
            return "no partons"
        if math.isnan(found["occupation"][_LAST].sum()):
            return "has no one volume"
        if name != "chi2_per_dof" and found["chi2_per_dof"][_LAST] > GREATEST_CHI2:
            return "not thermal"
        missing = "no fit" if math.isnan(found["temperature"][_LAST]) else "too few partons"
        return _number(name, _LAST, missing)(found)

    return cell


def _collision_rows(result: Result) -> Iterator[_Row]:
    physics = result.config.physics
    for order, switched_on in (
        ("2to2", physics.two_body != "off"),
        ("3to3", physics.three_body),
        ("2to3", physics.two_to_three),
        ("3to2", physics.two_to_three),
        ("1to2", physics.collinear),
        ("2to1", physics.collinear),
    ):
        if switched_on:
            cell = _number(f"collisions_{order}", _LAST, unit=result.summary["subdivision"])
            yield f"{order.replace('to', '->')} collisions of physical partons", cell


def _species_rows(result: Result, end: str) -> Iterator[_Row]:
    counts = result.whole["composition"]
    present = [place for place in range(len(KINDS)) if counts[:, place].any()]
    for place in present:
        yield f"physical {KINDS[place]} at the start", _number("composition", (_FIRST, place))
        yield f"  at {end}", _number("composition", (_LAST, place))
        if len(present) > 1:
            cell = _number("anisotropy_by_species", (_LAST, place), f"no {KINDS[place]}")
            yield f"  their P_L/P_T at {end}", cell
    if len(present) > 1:
        yield f"quarks' share of the energy at {end}", _number("quark_share", _LAST, "not measured")


def _energy_rows(result: Result, end: str) -> Iterator[_Row]:
    if geometry_of(result.config).boost_invariant:
        yield "energy at the start (GeV)", _number("energy", _FIRST)
        yield f"  at {end}", _number("energy", _LAST)
    yield "sum of p_T at the start (GeV)", _number("transverse_energy", _FIRST)
    yield f"  at {end}", _number("transverse_energy", _LAST)
    if has_planes(result):
        yield f"v2 at {end}, against the x axis", _number("v2", _LAST)
        yield "  against the event's plane, by p_T", _number("flow_2", _LAST)
        yield "v3 likewise", _number("flow_3", _LAST)
        yield "momentum anisotropy epsilon_p", _number("momentum_anisotropy", _LAST, "not measured")


def _rows(result: Result) -> Iterator[_Row]:
    start, end = f"{result.times[0]:g} fm/c", f"{result.times[-1]:g} fm/c"
    yield f"P_L/P_T at {start}", _number("anisotropy", _FIRST)
    yield f"P_L/P_T at {end}", _number("anisotropy", _LAST)
    if result.whole["collisions"][_LAST].any():
        yield "  with free streaming", _number("free_anisotropy", _LAST)
        yield "thermalization time (fm/c)", _number("thermalization_time", (), "not reached")
        yield "relaxation time (fm/c)", _relaxation(result, "relaxation_time")
        if not math.isnan(result.central["free_relaxation_time"]):
            yield "  with free streaming", _relaxation(result, "free_relaxation_time")
    yield from _collision_rows(result)
    yield "final screening mass (GeV)", _number("screening_mass", _LAST)
    if result.config.physics.statistics == "quantum":
        yield "final effective temperature T* (GeV)", _number("effective_temperature", _LAST)
    if not np.isnan(result.central["occupation"]).all():
        yield "fitted T (GeV)", _fitted("temperature")
        yield "fitted fugacity", _fitted("fugacity")
        yield "  chi2/dof of the fit", _fitted("chi2_per_dof")
    if is_mixture(result) or in_proper_time(result):
        yield from _species_rows(result, end)
    if is_mixture(result) or in_proper_time(result) or has_planes(result):
        yield from _energy_rows(result, end)


def _opening(result: Result, seconds: float) -> str:
    summary, runs = result.summary, result.config.run.runs
    noun, events = "partons" if is_mixture(result) else "quarks", len(summary["events"])
    text = f"{runs} run{'s' if runs > 1 else ''} of {summary['test_quarks'][0]:,.0f} test {noun}"
    text += f" ({result.config.system.geometry}, subdivision {summary['subdivision']:,}), "
    text += f"in {seconds:.1f} s."
    if events > 1:
        return f"{text} Means are over {events} events, and errors from their scatter."
    return f"{text} Errors are over runs." if runs > 1 else text


def show_summary(result: Result, seconds: float) -> None:
    summary, centre = result.summary, geometry_of(result.config).centre
    if result.config.run.title:
        say(result.config.run.title)
    say(f"{_opening(result, seconds)}\n")
    header, regions = (
        ["", "whole system" if math.isfinite(centre.half_length) else centre.label],
        [result.whole],
    )
    if math.isfinite(centre.half_length):
        header, regions = [*header, f"central region, {centre.label}"], [*regions, result.central]
    show_table(header, ([label, *map(cell, regions)] for label, cell in _rows(result)))
    say("")
    if has_planes(result):
        second, third = (_number(f"eccentricity_{n}", ())(result.whole) for n in (2, 3))
        say(f"Initial eccentricities: epsilon_2 = {second}, epsilon_3 = {third}.")
    if grids := [event for event in summary["events"] if "grid_step" in event]:
        energy = np.mean([event["initial_energy"] for event in grids])
        say(
            f"The grid was taken for dE/deta = {energy:,.5g} "
            f"GeV{' on average' * (len(grids) > 1)}, and Q_s up to "
            f"{max(event['saturation_scale'] for event in grids):.3g} GeV."
        )
        steps = dict.fromkeys(f"{e['grid_step']:g} fm ({e['grid_step_origin']})" for e in grids)
        say(f"Its step is {', '.join(list(steps)[:3])}{', ...' * (len(steps) > 3)}.")
        if limited := max(event["limited_flow_share"] for event in grids):
            say(f"The initial flow is limited in cells with {percent(limited)} of the energy.")
    if result.config.physics.alpha_s == "auto":
        say(f"alpha_s = {summary['alpha_s']:g} gives eta/s = {result.config.physics.eta_over_s:g}.")
    if summary["above_spectra"]:
        say(
            f"The spectra end at {result.momentum_edges[-1]:.3g} GeV, and leave out up to "
            f"{percent(summary['above_spectra'])} of the partons."
        )
    lost = summary["lost_rate_fraction"]
    say(
        f"Energy drift {summary['energy_drift']:.0e}; "
        + (f"{percent(lost)} of the rate lost to large weights." if lost else "no rate lost.")
    )
