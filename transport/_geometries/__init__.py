"""The geometries, each a class. base.py says what one has to provide."""

from .._config.schema import Config
from .base import Geometry
from .bjorken import Bjorken
from .box import Box
from .collision import Collision
from .cylinder import Cylinder
from .slice import Slice

GEOMETRIES: dict[str, type[Geometry]] = {
    "cylinder": Cylinder,
    "box": Box,
    "bjorken": Bjorken,
    "collision": Collision,
    "slice": Slice,
}


def geometry_of(config: Config) -> Geometry:
    return GEOMETRIES[config.system.geometry](config)
