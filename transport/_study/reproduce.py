"""Repeat the paper's study with both recipes, test its conjecture, and report."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np

from .._config.loading import load_config
from .._config.schema import Config
from .._figures.canvas import save
from .._files.writing import writing_text
from .._planning.plan import make_plan
from .._rates.rates import Rates
from .._rates.thermal import thermal_rates
from .._results.result import plain
from .batch import Batch
from .cases import RECIPES, Outcomes, make_cases, without_refused_advice
from .claims import judge
from .conclusions import conclusions
from .conjecture import judge_conjecture
from .figures import FIGURE_NAMES, study_figures
from .glasma import EXACT_CASE, case_name, glasma_conclusion, judge_glasma
from .report import Findings, report_html

REPORT_NAME = "report.html"
_CLAIMS_NAME, _FIGURES = "claims.json", "figures"
_CUTOFF_FACTORS = np.array([0.125, 0.25, 0.5, 1, 2, 4])


@contextmanager
def _fitting_advice() -> Iterator[None]:
    def reword(record: logging.LogRecord) -> bool:
        record.msg, record.args = without_refused_advice(record.getMessage()), None
        return bool(record.msg)

    log = logging.getLogger("quarkamp")
    log.addFilter(reword)
    try:
        yield
    finally:
        log.removeFilter(reword)


def _thermal_gases(box: Config, trials: int) -> dict[float, Rates]:
    """Return the rates of the gas that the box becomes, by Lambda."""
    thermal = {
        "initial.distribution": "thermal",
        "initial.temperature": make_plan(box, None).mean_energy / 3,
    }
    cutoffs = np.clip(box.physics.quark_cutoff * _CUTOFF_FACTORS, 1e-3, 100).tolist()
    return {
        c: thermal_rates(load_config(box, thermal | {"physics.quark_cutoff": c}), trials=trials)
        for c in cutoffs
    }


def reproduce(batch: Batch, *, quick: bool, settings: Mapping[str, Any]) -> Findings:
    cases = make_cases(quick, settings)
    pictures_of = (f"{_FIGURES}/{name}.{kind}" for name in FIGURE_NAMES for kind in ("png", "pdf"))
    with batch.claimed((REPORT_NAME, _CLAIMS_NAME, *pictures_of), batch.check(cases.configs)):
        with _fitting_advice():
            results = batch.run(cases.configs, cases.costs)
            recipes = [Outcomes(recipe, results) for recipe in RECIPES]
            box = recipes[-1].get("box").config
            trials = 50_000 if quick else 1_000_000
            gases = _thermal_gases(box, trials)
            viscosities = {
                name: thermal_rates(results[name].config, trials=trials).eta_over_s
                for name in (case_name(0), EXACT_CASE)
            }
        claims, tests, pictures = judge(recipes), judge_conjecture(results), []
        opening = conclusions(claims, recipes, tests, gases[box.physics.quark_cutoff])
        glasma = judge_glasma(results)
        findings = Findings([*opening, glasma_conclusion(glasma)], claims, tests, glasma)
        for name, caption, figure in study_figures(recipes, gases, viscosities):
            picture = batch.out / _FIGURES / f"{name}.png"
            save(figure, picture)
            # The layout is done, and takes most of the time.
            figure.set_layout_engine("none")
            save(figure, picture.with_suffix(".pdf"))
            pictures.append((caption, picture.read_bytes()))
        with writing_text(batch.out / _CLAIMS_NAME) as stream:
            listing = {"recipes": [r.title for r in RECIPES]} | asdict(findings)
            json.dump(plain(listing), stream, indent=1, ensure_ascii=False)
        with writing_text(batch.out / REPORT_NAME) as stream:
            stream.write(report_html(findings, pictures, recipes[-1], quick=quick))
    return findings
