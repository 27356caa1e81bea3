"""The faces of a part, as far as contacts need them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from kinjoint.geometry.pose import Pose
from kinjoint.geometry.transforms import Array
from kinjoint.model.body import Body

Surface = Literal["plane", "cylinder", "cone", "sphere", "freeform"]


class Face(NamedTuple):
    """A face in its shape's coordinates. `box` is its lowest and highest corner.

    `point` is somewhere on the face's surface, and `normal` points out of the material there. For a
    cylinder or a cone the face reaches `sweep` / 2 either side of that point, and from `ends[0]` to
    `ends[1]` along `axis`, measured from `origin`. A cone's origin is its apex; a sphere's, its centre.
    """

    surface: Surface
    box: Array
    point: Array
    normal: Array
    origin: Array
    axis: Array
    sweep: float = 0.0
    ends: tuple[float, float] = (0.0, 0.0)


class Mesh(NamedTuple):
    """`corners` is (triangles, 3, 3), anticlockwise from outside. `faces` gives each triangle's face."""

    corners: Array
    faces: Array


@dataclass(frozen=True, eq=False)
class Shape:
    """Shared by all copies of a part. What is costly to read is fetched only when it is needed.

    `outline` gives the edges of one face as (segments, 2, 3), within `deflection` of the true ones.
    The faces of a `faceted` shape were fitted to a mesh. A `fine_mesh` is close enough to measure a cam on.
    """

    faces: Sequence[Face]
    outline: Callable[[int], Array]
    deflection: float
    mesh: Callable[[], Mesh]
    faceted: bool = False
    fine_mesh: Callable[[], Mesh] | None = None


@dataclass(frozen=True, eq=False)
class Solid:
    """A body, and its shape at the global `pose`.

    Solids with the same `product` lie in one frame at the bottom of the product tree, as the pieces of
    one part do. It is empty for a part that stands alone.
    """

    body: Body
    shape: Shape
    pose: Pose
    product: str = ""


class Drawn:
    """The placed parts behind an assembly, which `read` gives when first needed. No file or pickle holds them."""

    def __init__(self, read: Callable[[], Sequence[Any]] = tuple) -> None:
        self._read = read

    @cached_property
    def parts(self) -> Sequence[Any]:
        return self._read()

    def __reduce__(self) -> tuple[type[Drawn], tuple[()]]:
        return Drawn, ()

    def __deepcopy__(self, memo: object) -> Drawn:
        return self
