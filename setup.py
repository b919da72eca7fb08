"""Run the generator, translate the Cython source to C, and compile. All is written under build/."""

import os
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

sys.path.insert(0, str(Path(__file__).parent))

from codegen.toolchain import (
    chosen_instruction_sets,
    in_parallel,
    job_count,
    loop_instruction_sets,
    write_if_changed,
)

#: The Cython source is copied here, in the installed shape.
STAGE = Path("build/include")
#: Holds Cython's support for memoryviews, which every module would otherwise compile again.
SHARED = "quarkamp._memoryviews"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": False,
}
#: These take longest, and so start first.
SLOWEST = ("trees", "helicity", "_polynomials", "sampler")
#: These loops are built for each instruction set. transport/_loops/__init__.py chooses.
VECTOR_LOOPS = (
    *("stochastic", "scattering", "triples", "inelastic", "collinear"),
    *("collisions", "occupation", "directions", "kd_tree", "streaming", "measure", "cells"),
)
#: These are not worth the optimiser's time: what runs seldom, and Cython's support.
COLD = ("_polynomials", "_memoryviews", "_processor", "_collinear", "partons", "routes", "weights")
#: Generated code is in order already, and has no loops to vectorise.
OPTIMISATION = {
    "trees": ["-O2", "-fno-inline-functions-called-once"],
    "helicity": ["-O2"],
    **{name: ["-O1"] for name in COLD},
}


def installed(path: Path) -> Path:
    return "quarkamp" / path if path.parts[0] == "transport" else path


def stage(source: Path) -> Path:
    target = STAGE / installed(source)
    write_if_changed(target, source.read_text(encoding="utf-8"))
    return target


def module_name(staged: Path) -> str:
    return ".".join(staged.relative_to(STAGE).with_suffix("").parts)


def staged_modules() -> list[Path]:
    modules: list[Path] = []
    for folder in map(Path, ("quarkamp", "transport")):
        for source in (*folder.rglob("*.pxd"), *folder.rglob("*.h")):
            stage(source)
        for source in folder.rglob("__init__.py"):
            write_if_changed(STAGE / installed(source), "")
        modules += map(stage, sorted(folder.rglob("*.pyx")))
    return sorted(modules, key=lambda m: (*SLOWEST, m.stem).index(m.stem))


def extension(source: Path, flags: list[str]) -> Extension:
    # A level of optimisation in CFLAGS is the user's choice.
    chosen = re.search(r"(^|\s)-O", os.environ.get("CFLAGS", ""))
    level = [] if chosen else OPTIMISATION.get(source.stem, ["-O3"])
    return Extension(
        module_name(source),
        [str(source)],
        extra_compile_args=[*level, "-g0", "-fno-math-errno", *flags],
    )


def extensions(modules: list[Path]) -> list[Extension]:
    """Vector code is translated once. Each instruction set includes that C in its own module."""
    found = []
    for module in (*modules, STAGE / SHARED.replace(".", "/")):
        translated = module.with_suffix(".c")
        if module.parent.name != "_simd" and module.stem not in VECTOR_LOOPS:
            found.append(extension(translated, []))
            continue
        choose = chosen_instruction_sets if module.parent.name == "_simd" else loop_instruction_sets
        for name, flags in choose().items():
            wrapper = module.parent / name / translated.name
            write_if_changed(wrapper, f'#include "../{translated.name}"\n')
            found.append(extension(wrapper, flags))
            found[-1].depends = [str(translated)]
    return found


def remove_stale_modules(wanted: list[Extension]) -> None:
    """A module of an earlier build in the checkout would be imported beside the new ones."""
    names = {each.name for each in wanted}
    for built in (*Path("quarkamp").rglob("*.so"), *Path("transport").rglob("*.so")):
        if ".".join(installed(built.with_name(built.name.split(".")[0])).parts) not in names:
            built.unlink()


def translate(module: Path) -> None:
    from Cython.Build import cythonize

    cythonize(
        Extension(module_name(module), [str(module)]),
        include_path=[str(STAGE), "build/generated"],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    )


def translate_shared() -> None:
    from Cython.Build import cythonize

    source = str(STAGE / SHARED.replace(".", "/")) + ".c"
    cythonize(Extension(SHARED, [source]), shared_utility_qualified_name=SHARED)


class GenerateAndBuild(build_ext):
    parallel: int

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or job_count()
        if self.editable_mode:
            # pip would choose a new temporary folder, and so recompile everything each time.
            self.build_lib, self.build_temp = "build/editable", "build/objects"

    def run(self) -> None:
        import numpy

        from codegen.paper.tables import TableError
        from codegen.pipeline import regenerate

        try:
            regenerate(jobs=self.parallel)
        except TableError as error:
            sys.exit(f"error: {error}")
        translations: list[Callable[[], None]] = [partial(translate, m) for m in MODULES]
        in_parallel([*translations, translate_shared], self.parallel)
        for each in self.extensions:
            each.include_dirs = [str(STAGE), numpy.get_include()]
            text = Path((each.depends or each.sources)[0]).read_text(encoding="utf-8")
            each.depends += [str(header) for header in STAGE.rglob("*.h") if header.name in text]
        if self.editable_mode:
            remove_stale_modules(self.extensions)
        super().run()


MODULES = staged_modules()
setup(
    packages=[
        *find_packages(include=["quarkamp*"]),
        "quarkamp._examples",
        "quarkamp.transport",
        *(f"quarkamp.transport.{name}" for name in find_packages("transport")),
    ],
    package_dir={
        "quarkamp": "quarkamp",
        "quarkamp._examples": "examples",
        "quarkamp.transport": "transport",
    },
    package_data={
        "": ["*.pyi", "*.json", "*.css", "*.toml"],
        "quarkamp": ["py.typed", "kernels.pxd"],
    },
    include_package_data=False,
    ext_modules=extensions(MODULES),
    cmdclass={"build_ext": GenerateAndBuild},
)
