"""The parts of FreeCAD's built-in assemblies, and what a joint's references point to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import FreeCAD

from kinjoint.model.assembly import Reason
from kinjoint_wb.placed import (
    Document,
    DocumentObject,
    Placed,
    Placement,
    is_array,
    is_folder,
    is_link,
    linked,
    without_history,
)
from kinjoint_wb.read.shapes.bodies import missing_target
from kinjoint_wb.release import Release, release_of, running_release

ASSEMBLY = "Assembly::AssemblyObject"
SUB_ASSEMBLY = "Assembly::AssemblyLink"
JOINT_FOLDER = "Assembly::JointGroup"
_DATUMS = ("App::Origin", "App::OriginFeature", "App::LocalCoordinateSystem", "App::DatumElement")


class UnusableError(Exception):
    """Why one joint takes no part: the end of a sentence, with its remedy."""

    def __init__(self, why: str, reason: Reason = "broken") -> None:
        super().__init__(why)
        self.reason = reason


@dataclass(frozen=True)
class Reference:
    """`part` is what moves. The joint's frame is given against `holder`, which has the `element`.

    `shift` takes the holder to where the part has it, if the part is a copy. `missing` says why the element cannot be
    looked at. The holder is then `assumed` if the reference went on below the link that is missing.
    """

    part: Placed
    holder: Placed
    element: str
    shift: Placement = field(default_factory=FreeCAD.Placement)
    missing: str = ""
    assumed: bool = False


def is_joint(obj: DocumentObject) -> bool:
    return hasattr(obj, "JointType") and hasattr(obj, "Placement1")


def is_second_ground(obj: DocumentObject) -> bool:
    """A Fixed joint that KinJoint added only to steady FreeCAD's solver."""
    return is_joint(obj) and hasattr(obj, "KinJointSecondGround")


def is_suppressed(obj: DocumentObject) -> bool:
    """A joint, or an array's element."""
    # 1.0 adds Activated to a joint from 1.1, and always sets it, so both must be asked.
    if is_joint(obj):
        return bool(getattr(obj, "Suppressed", False) or not getattr(obj, "Activated", True))
    # A link would answer for its target, and a feature of PartDesign that is suppressed still has a shape.
    return "Suppressed" in obj.PropertiesList and obj.Suppressed is True and not obj.isDerivedFrom("Part::Feature")


def assembly_of(joint: DocumentObject) -> DocumentObject | None:
    """The one that solves it."""
    return next((step for step in reversed(Placed.of(joint).path) if step.TypeId == ASSEMBLY), None)


def top_assemblies(document: Document) -> list[DocumentObject]:
    """Those that no other assembly of the document uses."""
    assemblies = [obj for obj in document.Objects if obj.TypeId == ASSEMBLY]
    return [
        a for a in assemblies if not any(user in assemblies and user != a for user in a.InListRecursive)
    ] or assemblies


def _is_flexible(obj: DocumentObject) -> bool:
    return obj.TypeId == SUB_ASSEMBLY and not obj.Rigid


def _holds_parts(obj: DocumentObject) -> bool:
    return is_folder(obj) or _is_flexible(obj) or (is_array(obj) and obj.isDerivedFrom("App::Link"))


def is_fixed_datum(obj: DocumentObject) -> bool:
    """An assembly's origin, or a datum of its own that is attached to nothing."""
    return any(map(obj.isDerivedFrom, _DATUMS)) and getattr(obj, "MapMode", "Deactivated") == "Deactivated"


def is_part(obj: DocumentObject) -> bool:
    """The inputs of a boolean or a pattern lie in the assembly beside their result, but are no parts."""
    if hasattr(obj, "KinJointRole") or is_suppressed(obj) or not (is_link(obj) or obj.isDerivedFrom("App::GeoFeature")):
        return False
    users = (user for user in obj.InList if user.isDerivedFrom("Part::Feature") and not is_link(user))
    return obj.Visibility or not any(
        user.getParentGeoFeatureGroup() == obj.getParentGeoFeatureGroup() for user in users
    )


def members(container: Placed) -> Iterator[Placed]:
    """Everything in an assembly that FreeCAD would move as one, and its joints."""
    seen, waiting = set(), [container]
    while waiting:
        holder = waiting.pop(0)
        obj = holder.object
        for child in obj.ElementList or range(obj.ElementCount) if is_array(obj) else obj.Group:
            if isinstance(child, int):
                yield holder.child(child)
            elif child.Name not in seen:
                seen.add(child.Name)
                if _holds_parts(child):
                    waiting.append(Placed.of(child))
                else:
                    yield Placed.of(child)


def resolve(assembly: DocumentObject, reference: tuple[DocumentObject, list[str]] | None) -> Reference:
    """1.0 starts a reference at the assembly or above it, and 1.1 at the part."""
    if not reference or reference[0] is None:
        raise UnusableError("one of its parts is deleted or was never picked. Edit the joint, or delete it")
    root, subnames = reference
    *names, element = (subnames[0] if subnames else "").split(".")
    placed = Placed.of(root)
    below, missing = without_history(names), missing_target(placed.object)
    while below and not missing:
        if (inner := placed.follow([name := below.pop(0)])) is None:
            raise UnusableError(f"it refers to '{name}', which no longer exists. Edit the joint, or delete it")
        placed, missing = inner, missing_target(inner.object)
    if suppressed := [step for step in placed.path if not isinstance(step, int) and is_suppressed(step)]:
        raise UnusableError(f"'{suppressed[0].Label}' is suppressed", "suppressed")
    part = _moving_part(assembly, placed)
    missing = missing and f"'{placed.object.Label}' has no shape, as {missing} is missing. Restore it"
    return Reference(part, _holder(placed, len(part.path)), element, missing=missing, assumed=bool(below))


def _moving_part(assembly: DocumentObject, placed: Placed) -> Placed:
    if assembly in placed.path:
        for index in range(placed.path.index(assembly) + 1, len(placed.path)):
            step = placed.path[index]
            if isinstance(step, int) or not _holds_parts(step):
                return Placed(placed.path[: index + 1])
    raise UnusableError(f"'{placed.object.Label}' is not a part of the assembly. Edit the joint, or delete it")


def _holder(placed: Placed, least: int) -> Placed:
    """A PartDesign feature stands for its whole body; a sketch or a datum has a placement of its own."""
    path = placed.path
    if running_release() < (1, 1) and is_of_a_body(placed) and _solver_of(path[0].Document) < (1, 1):
        return Placed(path[:-2])
    # Up to 1.1 FreeCAD solves a joint on any copy in one of Draft's arrays as if it were on the first.
    if len(path) > least and hasattr(path[-2], "ExpandArray") and _solver_of(path[0].Document) <= (1, 1):
        return Placed(path[:-1])
    while len(path) > least and not isinstance(path[-1], int) and not is_link(path[-1]):
        if not path[-1].isDerivedFrom("PartDesign::Feature"):
            break
        path = path[:-1]
    return Placed(path)


def is_of_a_body(placed: Placed) -> bool:
    """A plane or an axis of a PartDesign body's origin. FreeCAD 1.0 gives a frame on one against the body."""
    return (
        len(placed.path) > 2
        and getattr(placed.path[-2], "TypeId", "") == "App::Origin"
        and linked(Placed(placed.path[:-2]).object).TypeId == "PartDesign::Body"
    )


def _solver_of(document: Document) -> Release:
    """The release that placed its parts."""
    return (release_of(document.getProgramVersion()) if document.FileName else ()) or running_release()
