"""Repeat the paper's study with both recipes, and report on its claims."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from .._figures.canvas import save
from .._files.writing import writing_text
from .batch import Batch
from .cases import RECIPES, Outcomes, make_cases
from .claims import Claim, judge
from .figures import FIGURE_NAMES, study_figures
from .report import report_html

REPORT_NAME = "report.html"
_CLAIMS_NAME, _FIGURES = "claims.json", "figures"


def reproduce(batch: Batch, *, quick: bool, settings: Mapping[str, Any]) -> list[Claim]:
    cases = make_cases(quick, settings)
    pictures_of = (f"{_FIGURES}/{name}.{kind}" for name in FIGURE_NAMES for kind in ("png", "pdf"))
    with batch.claimed((REPORT_NAME, _CLAIMS_NAME, *pictures_of), batch.check(cases.configs)):
        results = batch.run(cases.configs, cases.costs)
        recipes = [Outcomes(recipe, results) for recipe in RECIPES]
        claims, pictures = judge(recipes), []
        for name, caption, figure in study_figures(recipes):
            picture = batch.out / _FIGURES / f"{name}.png"
            save(figure, picture)
            save(figure, picture.with_suffix(".pdf"))
            pictures.append((caption, picture.read_bytes()))
        with writing_text(batch.out / _CLAIMS_NAME) as stream:
            listing = {"recipes": [r.title for r in RECIPES], "claims": list(map(asdict, claims))}
            json.dump(listing, stream, indent=1, ensure_ascii=False)
        with writing_text(batch.out / REPORT_NAME) as stream:
            stream.write(report_html(claims, pictures, results, quick=quick))
    return claims
