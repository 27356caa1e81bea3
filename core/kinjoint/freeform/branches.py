"""Find every way to assemble a mechanism."""

from __future__ import annotations

from kinjoint.errors import KinJointError
from kinjoint.freeform.assembly_modes import linkage_branches
from kinjoint.freeform.on_splines import freeform_branches
from kinjoint.freeform.result import Branches
from kinjoint.model.assembly import Assembly, around_freeform
from kinjoint.model.freeform import Freeform
from kinjoint.progress import Progress
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze

TOLERANCE = 1e-4


def branches(
    mechanism: Assembly | Analysis | Freeform, *, tolerance: float = TOLERANCE, progress: Progress | None = None
) -> Branches:
    """Every component of the motion of a free-form mechanism or a jointed one. Print the result for a report.

    `tolerance` is how far straight lines between placements may stray, as a share of the mechanism's size.
    """
    if not 1e-8 <= tolerance <= 0.01:
        raise KinJointError(f"A tolerance of {tolerance} cannot be used. Give a share of the size, from 1e-8 to 0.01.")
    if isinstance(mechanism, Freeform):
        mechanism = around_freeform("The mechanism", mechanism)
    assembly = mechanism.assembly if isinstance(mechanism, Analysis) else mechanism
    if isinstance(assembly, Assembly) and assembly.freeform:
        return freeform_branches(assembly, assembly.freeform, tolerance, progress)
    return linkage_branches(mechanism if isinstance(mechanism, Analysis) else analyze(mechanism), tolerance, progress)
