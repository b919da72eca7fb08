"""Put the integrals of single processes together into rates and the shear viscosity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._initial.distributions import Thermal
from .._machine import cores
from .._planning.processes import possible
from .._quarkamp import Floats, Process, exchanges
from .._team import Team
from .._units import HBARC
from .collinear import collinear_moments
from .gas import Gas
from .moments import POWERS, Moments, moments
from .successive import successive_rate

ORDERS = ("2to2", "2to3", "3to2", "3to3", "1to2", "2to1")
#: Independent estimates, whose scatter gives the errors.
_BATCHES = 12
_MOST_FOR_ONE = 0.6
_NO_VISCOSITY = "The viscosity is not defined, since some species never collides."


@dataclass(frozen=True)
class Rates:
    """Made by `thermal_rates`. Each figure has its standard error in the field after it."""

    temperature: float  # GeV
    screening_mass: float  # GeV
    #: Per fm^3, by the name of the species.
    densities: Mapping[str, float]
    #: The collisions that a parton enters per fm/c, by order, such as "2to2".
    per_parton: Mapping[str, float]
    per_parton_error: Mapping[str, float]
    #: The same, by process.
    by_process: Mapping[str, float]
    by_process_error: Mapping[str, float]
    #: What successive 2->2 collisions give for per_parton["3to3"]. NaN with thermal regulators.
    successive_3to3: float
    successive_3to3_error: float
    #: The shear viscosity in GeV/fm^2. It is NaN if some species does not collide, and eta/s is
    #: also where the classical entropy has no meaning.
    eta: float
    eta_error: float
    eta_over_s: float
    eta_over_s_error: float
    #: The share of 1/eta that each class of process provides.
    eta_shares: Mapping[str, float]
    eta_shares_error: Mapping[str, float]
    remarks: Sequence[str]
    #: The next-to-leading-log value of Arnold, Moore and Yaffe, or NaN where it does not apply.
    eta_over_s_amy: float = math.nan
    #: The coupling that was used.
    alpha_s: float = math.nan


#: A process, and the gas of each of its legs. All instances that agree in both share an integral.
_Kind = tuple[Process, tuple[Thermal, ...]]


def _kind(gas: Gas, process: Process, instance: Process) -> _Kind:
    classical = Thermal(gas.temperature)
    return process, tuple(gas.parts[s] if gas.plan.quantum else classical for s in instance.legs)


def _collision_matrix(gas: Gas, instance: Process, brackets: Floats) -> Floats:
    """Return one process's part of B, by species and power twice over, at unit densities."""
    owners = np.array(
        [[leg == species for species in gas.densities] for leg in instance.legs], float
    )
    matrix = np.einsum("la,lpmq,mb->apbq", owners, brackets, owners) / 2
    return matrix.reshape(2 * [len(gas.densities) * len(POWERS)])


def _viscosity(gas: Gas, matrices: Floats) -> Floats:
    """Return eta = S B^-1 S / 10 T, then each order's share of 1/eta."""
    source = np.array(
        [
            2 / 3 * density * gas.parts[species].mean(3 + power, with_factor=True)
            for (species, density), power in product(gas.densities.items(), POWERS)
        ]
    )
    total = matrices.sum(axis=0)
    if not total.diagonal().all():
        return np.full(1 + len(matrices), np.nan)
    response = np.linalg.solve(total, source)
    work = source @ response
    return np.append(gas.temperature * work / 10, matrices @ response @ response / work)


def _integrate(
    gas: Gas, kinds: Sequence[_Kind], trials: int, batches: int
) -> dict[_Kind, list[Moments]]:
    run = gas.plan.config.run
    exact = {kind: [collinear_moments(gas, *kind)] * batches for kind in kinds if kind[0].collinear}
    kinds = [kind for kind in kinds if kind not in exact]
    each = int(trials * min(1 / max(len(kinds), 1), _MOST_FOR_ONE) / batches) + 1
    tasks = list(product(kinds, range(batches)))
    seeds = np.random.SeedSequence(run.seed).spawn(len(tasks))
    found: dict[int, Moments] = {}

    def integrate(number: int) -> None:
        found[number] = moments(gas, *tasks[number][0], each, seeds[number], team)

    with Team(cores() if run.workers == "auto" else run.workers) as team:
        team.each(integrate, len(tasks))
    return {
        kind: [found[n * batches + batch] for batch in range(batches)]
        for n, kind in enumerate(kinds)
    } | exact


def rates_of(gas: Gas, trials: int, batches: int = _BATCHES) -> Rates:
    """Each batch has some thousand trials of each process at least, so few batches are quick."""
    present = [(p, one) for p, one in possible(gas.plan) if set(one.incoming) <= set(gas.densities)]
    integrals = _integrate(
        gas, list(dict.fromkeys(_kind(gas, *each) for each in present)), trials, batches
    )
    rates = {process: np.zeros(batches) for process, _ in integrals}
    matrices = np.zeros((batches, len(ORDERS), *2 * [len(gas.densities) * len(POWERS)]))
    for (process, instance), batch in product(present, range(batches)):
        sets = math.prod(gas.densities[leg] for leg in instance.incoming) / exchanges(
            instance.incoming
        )
        rate, brackets = integrals[_kind(gas, process, instance)][batch]
        rates[process][batch] += sets * rate * len(process.incoming) / gas.plan.density
        matrices[batch, ORDERS.index(process.order)] += sets * _collision_matrix(
            gas, instance, brackets
        )

    def means(named: Mapping[str, Floats]) -> list[dict[str, float]]:
        errors = {name: float(x.std() / math.sqrt(batches - 1)) for name, x in named.items()}
        return [{name: float(x.mean()) for name, x in named.items()}, errors]

    by_order = {
        o: sum((x for p, x in rates.items() if p.order == o), np.zeros(batches)) for o in ORDERS
    }
    per_parton, per_parton_error = means(by_order)
    by_process, by_process_error = means({process.name: x for process, x in rates.items()})
    eta, *shares = _viscosity(gas, matrices.mean(axis=0)).tolist()
    others = [_viscosity(gas, np.delete(matrices, n, 0).mean(axis=0)) for n in range(batches)]
    eta_error, *share_errors = (np.std(others, axis=0) * math.sqrt(batches - 1)).tolist()
    return Rates(
        gas.temperature,
        gas.screening_mass,
        {species.name: n for species, n in gas.densities.items()},
        per_parton,
        per_parton_error,
        by_process,
        by_process_error,
        *successive_rate(gas),
        eta,
        eta_error,
        eta / (HBARC * gas.entropy),
        eta_error / (HBARC * gas.entropy),
        dict(zip(ORDERS, shares, strict=True)),
        dict(zip(ORDERS, share_errors, strict=True)),
        [*([_NO_VISCOSITY] if math.isnan(eta) else []), *gas.remarks()],
        gas.amy_viscosity / (HBARC * gas.entropy),
        gas.plan.config.physics.coupling,
    )
