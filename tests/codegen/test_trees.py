import feyngraph
import pytest

from codegen.general.trees import kernel_names, routings


@pytest.mark.parametrize("kernel", kernel_names())
def test_diagrams_are_as_many_as_feyngraph_finds(kernel):
    quarks = kernel.rstrip("g").translate(str.maketrans("abc", "uds"))
    legs = [name + mark for name in quarks for mark in ("", "~")] + ["g"] * kernel.count("g")
    incoming = [name if name == "g" else name[0] + "~" * (len(name) == 1) for name in legs[:2]]
    strong = feyngraph.DiagramSelector()
    strong.select_coupling_power("QED", 0)
    theirs = feyngraph.generate_diagrams(incoming, legs[2:], 0, selector=strong)
    assert sum(routing.count(routing.legs) for routing in routings(kernel)) == len(theirs) > 0
