"""The `verify` command."""

import json
import math
from dataclasses import asdict

from quarkamp._inputs import model_of
from quarkamp._verify.checks import run_checks
from quarkamp._verify.subject import Subject
from quarkamp.cli._terminal import fail, say, show_table


def verify(model: str, points: int, seed: int, as_json: bool) -> None:
    model = model.lower()
    try:
        model_of(model)
    except ValueError as error:
        fail(str(error), 2)
    outcomes = list(run_checks(Subject(model), points, seed))
    failed = [outcome for outcome in outcomes if outcome.status == "fail"]
    if as_json:
        checks = [
            asdict(o)
            | {"deviation": o.deviation if math.isfinite(o.deviation) else None}
            | {"passed": o not in failed}
            for o in outcomes
        ]
        report = {"model": model, "points": points, "seed": seed, "passed": not failed}
        print(json.dumps(report | {"checks": checks}, indent=1))
    else:
        show_table(
            ("check", "worst deviation", "tolerance", "result"),
            ((o.name, f"{o.deviation:.1e}", f"{o.tolerance:.0e}", o.status) for o in outcomes),
        )
        say(f"\nModel {model}, {points} points, seed {seed}: {len(failed) or 'no'} checks failed.")
        for outcome in outcomes:
            if outcome.reason:
                say(f"  {outcome.name}: {outcome.reason}.")
    if failed:
        raise SystemExit(1)
