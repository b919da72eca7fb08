"""Run the generator, then compile. Everything that the build writes is under build/."""

import os
import platform
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

sys.path.insert(0, str(Path(__file__).parent))

from codegen.pipeline import regenerate, write_if_changed
from codegen.tables import TableError

STAGE = Path("build/include")
INSTRUCTION_FLAGS: dict[str, list[str]] = {"portable": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    INSTRUCTION_FLAGS["avx2"] = ["-mavx2", "-mfma", "-ffp-contract=fast"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "cpow": True,
    "auto_pickle": False,
}


def installed(path: Path) -> Path:
    return "quarkamp" / path if path.parts[0] == "transport" else path


def stage(source: Path, target: Path) -> str:
    write_if_changed(STAGE / target, source.read_text(encoding="utf-8"))
    return str(STAGE / target)


def extensions() -> list[Extension]:
    """Stage the Cython source in the installed shape, with vector code once per build."""
    found = []
    for folder in map(Path, ("quarkamp", "transport")):
        for source in (*folder.rglob("*.pxd"), *folder.rglob("*.h")):
            stage(source, installed(source))
        for source in folder.rglob("__init__.py"):
            write_if_changed(STAGE / installed(source), "")
        for source in sorted(folder.rglob("*.pyx")):
            builds: dict[str, list[str]] = {"": []}
            if source.parent.name == "_simd":
                builds = {f"_{name}": flags for name, flags in INSTRUCTION_FLAGS.items()}
            for suffix, flags in builds.items():
                target = installed(source).with_stem(source.stem + suffix)
                # The polynomials are long and not worth the optimiser's time.
                level = "-O1" if source.stem == "_polynomials" else "-O3"
                found.append(
                    Extension(
                        ".".join(target.with_suffix("").parts),
                        [stage(source, target)],
                        include_dirs=[str(STAGE), numpy.get_include()],
                        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
                        extra_compile_args=[level, "-g0", "-fno-math-errno", *flags],
                    )
                )
    return found


class GenerateAndBuild(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = os.cpu_count()
        if self.editable_mode:
            # pip would choose a new temporary folder, and so recompile everything each time.
            self.build_lib, self.build_temp = "build/editable", "build/objects"

    def run(self) -> None:
        try:
            regenerate()
        except TableError as error:
            sys.exit(f"error: {error}")
        # Cython's workers need `fork`; any other way of starting them would run this file again.
        translated = cythonize(
            self.extensions,
            include_path=[str(STAGE), "build/generated"],
            compiler_directives=DIRECTIVES,
            nthreads=self.parallel if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        )
        for extension, result in zip(self.extensions, translated, strict=True):
            extension.sources, extension.depends = result.sources, result.depends
        super().run()


setup(
    packages=[
        *find_packages(include=["quarkamp*"]),
        "quarkamp.transport",
        *(f"quarkamp.transport.{name}" for name in find_packages("transport")),
    ],
    package_dir={"quarkamp": "quarkamp", "quarkamp.transport": "transport"},
    package_data={"": ["*.pyi", "*.json", "*.css"], "quarkamp": ["py.typed", "kernels.pxd"]},
    include_package_data=False,
    ext_modules=extensions(),
    cmdclass={"build_ext": GenerateAndBuild},
)
