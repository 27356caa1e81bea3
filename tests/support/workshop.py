"""Build assemblies in FreeCAD the way its own commands do: by picking elements and letting it solve."""

import functools
import math
import runpy

import FreeCAD
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

RELEASE = tuple(map(int, FreeCAD.Version()[:2]))
needs_assembly = pytest.mark.skipif(RELEASE < (1, 0), reason="FreeCAD 0.20 has no Assembly workbench")


def at(x=0, y=0, z=0, yaw=0, pitch=0, roll=0):
    return Placement(Vector(x, y, z), Rotation(yaw, pitch, roll))


@functools.cache
def sampler():
    """A solid with every kind of element that a Distance joint tells apart."""
    extras = [
        Part.makeCylinder(3, 8, Vector(10, 10, 10)),
        Part.makeSphere(4, Vector(30, 10, 11)),
        Part.makeCone(4, 1, 6, Vector(50, 10, 10)),
        Part.makeTorus(5, 1.5, Vector(70, 10, 10)),
        Part.Face(Part.Wire(Part.Ellipse(Vector(90, 10, 10), 5, 3).toShape())).extrude(Vector(0, 0, 4)),
    ]
    return Part.makeBox(100, 20, 10).fuse(extras).Solids[0]


def element(shape, geometry):
    """The name of the first element of this type, such as Plane or Circle."""
    if geometry == "Vertex":
        return "Vertex1"
    faces = [(f"Face{i}", face.Surface) for i, face in enumerate(shape.Faces, 1)]
    edges = [(f"Edge{i}", edge.Curve) for i, edge in enumerate(shape.Edges, 1) if not edge.Degenerated]
    return next(name for name, found in faces + edges if type(found).__name__ == geometry)


class Workshop:
    def __init__(self, document=None, name="Assembly"):
        self.document = document or FreeCAD.newDocument("Workshop")
        self.assembly = self.document.addObject("Assembly::AssemblyObject", name)
        self.assembly.Type = "Assembly"
        self.joints = self.assembly.newObject("Assembly::JointGroup", "Joints")

    def part(self, name, shape=None, placement=None):
        part = self.assembly.newObject("Part::Feature", name)
        part.Shape, part.Placement = shape or Part.makeBox(40, 10, 5), placement or at()
        return part

    def link(self, name, target, placement=None, type_id="App::Link"):
        link = self.assembly.newObject(type_id, name)
        link.LinkedObject, link.Placement = target, placement or at()
        link.recompute()
        return link

    def ground(self, part):
        import JointObject

        joint = self.joints.newObject("App::FeaturePython", "GroundedJoint")
        JointObject.GroundedJoint(joint, part)
        return joint

    def reference(self, path):
        """From a path below the assembly, such as Array.0.Face1."""
        if RELEASE < (1, 1):
            return self.assembly, [path, path]
        import UtilsAssembly

        part, below = UtilsAssembly.getComponentReference(self.assembly, self.assembly, path)
        return part, [below, below]

    def join(self, joint_type, first, second, solve=True, **properties):
        import JointObject

        joint = self.joints.newObject("App::FeaturePython", "Joint")
        JointObject.Joint(joint, JointObject.JointTypes.index(joint_type))
        for name, value in properties.items():
            setattr(joint, "Distance" if name == "Angle" and RELEASE < (1, 1) else name, value)
        if solve:
            joint.Proxy.setJointConnectors(joint, [self.reference(first), self.reference(second)])
            self.assembly.solve()
        else:
            joint.Reference1, joint.Reference2 = self.reference(first), self.reference(second)
            joint.Proxy.updateJCSPlacements(joint)
        return joint

    def hinged_pair(self):
        """A grounded Base, and an Arm on a hinge along Z."""
        self.ground(self.part("Base"))
        self.part("Arm", placement=at(5, 30, 0, yaw=40))
        return self.join("Revolute", "Base.Face6", "Arm.Face5")

    @classmethod
    def of(cls, document):
        shop = cls.__new__(cls)
        shop.document, shop.assembly, shop.joints = document, document.Assembly, document.Joints
        return shop

    def simulation(self, name, joint, formula):
        """Of FreeCAD 1.1 or later, over one second."""
        import UtilsAssembly
        from PySide import QtCore

        # The module uses QtCore, and imports it only if there is a GUI.
        module = runpy.run_module("CommandCreateSimulation", {"QtCore": QtCore})

        study = UtilsAssembly.getSimulationGroup(self.assembly).newObject("App::FeaturePython", name)
        module["Simulation"](study)
        motion = self.assembly.newObject("App::FeaturePython", "Motion")
        module["Motion"](motion, "Angular", joint, formula)
        study.Group, study.cTimeStepOutput = [motion], 0.0625
        return study

    def simulated(self, study, part):
        """The part's turn about Z in each frame, by FreeCAD's own solver."""
        assert self.assembly.generateSimulation(study) == 0
        turns = []
        for frame in range(1, self.assembly.numberOfFrames()):
            self.assembly.updateForFrame(frame)
            turns.append(math.radians(part.Placement.Rotation.getYawPitchRoll()[0]))
        return turns
