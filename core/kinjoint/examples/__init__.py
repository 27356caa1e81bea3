"""Named mechanisms, for tests, docs and benchmarks alike."""

from __future__ import annotations

from collections.abc import Callable

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.examples import drives, freeform, paper, planar, spatial
from kinjoint.model.assembly import Assembly

_BUILDERS: tuple[Callable[[], Assembly], ...] = (
    planar.crank_rocker,
    planar.triple_rocker,
    planar.flat_parallelogram,
    planar.slider_crank,
    planar.jansen,
    planar.klann,
    spatial.bennett,
    spatial.sarrus,
    spatial.stewart,
    spatial.hooke,
    spatial.geared_screw,
    drives.vise,
    drives.geneva,
    paper.pliers,
    paper.five_bar_hinge,
    paper.prismatic,
    paper.blind_prismatic,
    paper.pegboard,
)
EXAMPLES = {build.__name__.replace("_", "-"): build for build in _BUILDERS}
_ON_SPLINES: tuple[Callable[[], Assembly], ...] = (
    freeform.piston,
    freeform.cam_follower,
    freeform.pin_in_slot,
    freeform.three_surfaces,
)
# These have no joints, so they have branches and no analysis.
FREEFORM_EXAMPLES = {build.__name__.replace("_", "-"): build for build in _ON_SPLINES}
CATALOGUE = EXAMPLES | FREEFORM_EXAMPLES


def example(name: str, *, legs: int | None = None) -> Assembly:
    """A mechanism from the catalogue. Only `jansen` takes `legs`."""
    if name not in CATALOGUE:
        raise UnknownNameError("example", name, CATALOGUE)
    if legs is None:
        return CATALOGUE[name]()
    if name != "jansen":
        raise KinJointError(f"Only the jansen example has legs. Leave them out for {name}.")
    return planar.jansen(legs)
