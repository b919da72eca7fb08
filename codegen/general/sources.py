"""The generated files of the general route: which routines they hold, under which names."""

from codegen.emit import printer, stages
from codegen.general.kernels import squared_amplitude
from codegen.general.legs import LAYOUT
from codegen.general.trees import kernel_names

_ARGUMENTS = {"legs": "const lanes*", "shifts": "const lanes*", "cutoff_fourth": "lanes"}


def layout_source() -> str:
    return "".join(printer.enum(name, value) for name, value in LAYOUT.items())


def shapes_source() -> str:
    """Return the legs, the quark lines and the different flavours of each kernel."""
    names = kernel_names()
    lines = [name.rstrip("g") for name in names]
    shapes = [(len(n) + len(q), len(q), len(set(q))) for n, q in zip(names, lines, strict=True)]
    return "".join(
        [
            printer.enum("SHAPE_COUNT", len(names)),
            printer.array("int", "SHAPES", [number for shape in shapes for number in shape]),
            printer.constant("KERNEL_NAMES", tuple(names)),
        ]
    )


def trees_source() -> str:
    kernels = [squared_amplitude(name) for name in kernel_names()]
    return "".join(
        [
            printer.VECTOR_IMPORTS,
            *(stages.text(kernel, "lanes", _ARGUMENTS) for kernel in kernels),
            printer.array("TreeKernel", "KERNELS", [kernel.name for kernel in kernels]),
            printer.constant("OPERATIONS", {k.name: k.operations() for k in kernels}),
        ]
    )
