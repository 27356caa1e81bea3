"""Read the built-in assemblies of FreeCAD 1.0 and later, changing nothing in the document."""

from __future__ import annotations

from collections.abc import Sequence

from kinjoint.model.assembly import Assembly, Ignored
from kinjoint.model.constraint import Constraint
from kinjoint_wb.placed import DocumentObject, Placed
from kinjoint_wb.read.bodies import BodyReader, missing_target
from kinjoint_wb.read.builtin_joints import End, constraint_of, ends_of, is_joint, is_suppressed
from kinjoint_wb.read.builtin_parts import UnusableError, is_fixed_datum, is_part, members


def read_builtin(assemblies: Sequence[DocumentObject]) -> Assembly:
    reader = _Reader()
    for assembly in assemblies:
        reader.add(assembly)
    if len(assemblies) > 1:
        labels = ", ".join(assembly.Label for assembly in assemblies)
        reader.warnings.append(f"The document's assemblies are counted together: {labels}. Pick one to see it alone.")
    shapes = BodyReader()
    bodies = [shapes.body(placed, body in reader.grounded) for body, placed in reader.parts.items()]
    return Assembly(
        bodies=tuple(body for body in bodies if body.box or body.id in reader.needed),
        constraints=tuple(reader.constraints),
        name=assemblies[0].Document.Label,
        ignored=tuple(reader.ignored),
        warnings=tuple(reader.warnings),
    )


class _Reader:
    """`needed` parts are bodies even without solids: an axis that a joint uses, a link to a missing file."""

    def __init__(self) -> None:
        self.parts: dict[str, Placed] = {}
        self.grounded: set[str] = set()
        self.needed: set[str] = set()
        self.constraints: list[Constraint] = []
        self.ignored: list[Ignored] = []
        self.warnings: list[str] = []

    def add(self, assembly: DocumentObject) -> None:
        joints = []
        for member in members(Placed.of(assembly)):
            obj = member.object
            if is_joint(obj):
                joints.append(obj)
            elif hasattr(obj, "ObjectToGround"):
                self._ground(obj)
            elif is_part(obj):
                self.parts[member.id] = member
                if missing := missing_target(obj):
                    self.needed.add(member.id)
                    self.warnings.append(f"'{member.label}' has no shape, as {missing} is missing.")
        ends: dict[DocumentObject, tuple[End, End]] = {}
        for joint in joints:
            try:
                if is_suppressed(joint):
                    raise UnusableError("it is suppressed", "suppressed")
                ends[joint] = ends_of(assembly, joint)
            except UnusableError as error:
                self._leave_out(joint, error)
        sliders = [pair for joint, pair in ends.items() if joint.JointType == "Slider"]
        for joint, pair in ends.items():
            try:
                self.constraints.append(constraint_of(joint, pair, sliders))
            except UnusableError as error:
                self._leave_out(joint, error)
                continue
            for end in pair:
                self._use(end.part, is_fixed_datum(end.part.object))

    def _use(self, part: Placed, grounded: bool) -> None:
        self.parts.setdefault(part.id, part)
        self.needed.add(part.id)
        if grounded:
            self.grounded.add(part.id)

    def _ground(self, joint: DocumentObject) -> None:
        target = joint.ObjectToGround
        if target is None:
            self._leave_out(joint, UnusableError("the part that it grounds is deleted. Ground another part"))
        elif not getattr(target, "Rigid", True):
            self._leave_out(joint, UnusableError("a flexible sub-assembly cannot be grounded. Ground one of its parts"))
        else:
            self._use(Placed.of(target), grounded=True)

    def _leave_out(self, joint: DocumentObject, error: UnusableError) -> None:
        self.ignored.append(Ignored(joint.Name, error.reason, f"{joint.Label} is left out: {error}."))
