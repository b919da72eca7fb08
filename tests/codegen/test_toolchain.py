import os
import sys

import pytest

from codegen import toolchain


@pytest.mark.parametrize(("flags", "jobs"), [(" -j7 --jobserver-auth=3,4", 7), ("s -j1", 1)])
def test_the_jobs_of_make_are_taken(monkeypatch, flags, jobs):
    monkeypatch.setenv("MAKEFLAGS", flags)
    assert toolchain.job_count() == jobs


def test_otherwise_the_cores_that_may_be_used(monkeypatch):
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    assert toolchain.job_count() == 1


@pytest.mark.parametrize(
    ("architectures", "expected"),
    [
        ("-arch arm64", None),
        ("-arch x86_64", "-mavx2 -mfma"),
        ("-arch arm64 -arch x86_64", "-Xarch_x86_64 -mavx2 -Xarch_x86_64 -mfma"),
    ],
)
def test_avx2_goes_to_x86_alone(monkeypatch, architectures, expected):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setenv("ARCHFLAGS", architectures)
    flags = toolchain.instruction_sets().get("avx2")
    assert (flags and " ".join(flags[:-1])) == expected


@pytest.mark.parametrize(
    ("wanted", "features", "expected"),
    [
        ("", "sse2", ["portable", "avx2", "avx512"]),
        ("best", "fma avx2 avx512f avx512dq", ["avx512"]),
        ("best", "fma avx2 avx512f", ["avx2"]),
        ("best", "sse2 fma avx2", ["avx2"]),
        ("best", "sse2 avx2", ["portable"]),
        ("portable", "sse2 fma avx2", ["portable"]),
    ],
)
def test_only_a_checkout_builds_for_its_own_processor(monkeypatch, wanted, features, expected):
    monkeypatch.setenv("QUARKAMP_INSTRUCTIONS", wanted)
    monkeypatch.setattr(toolchain, "_architectures", lambda: ["x86_64"])
    monkeypatch.setattr(toolchain.Path, "read_text", lambda *_, **__: f"flags : {features}")
    assert list(toolchain.chosen_instruction_sets()) == expected
