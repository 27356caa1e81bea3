"""How does this assembly move? KinJoint's core, which needs no CAD kernel.

The names here are the public API; the modules below are private. Angles are in radians.
"""

from kinjoint.editing.editor import Editor
from kinjoint.editing.result import Edit
from kinjoint.errors import KinJointError
from kinjoint.examples import example
from kinjoint.export.motion_files import export_motion
from kinjoint.export.robot.export import export_robot
from kinjoint.formats.models import load, save
from kinjoint.formats.report_json import report
from kinjoint.freeform.branches import branches
from kinjoint.freeform.result import Branch, Branches
from kinjoint.freeform.switching import switched
from kinjoint.geometry.pose import Pose
from kinjoint.model.assembly import Assembly, Point
from kinjoint.model.body import Body
from kinjoint.model.constraint import Constraint
from kinjoint.model.coupling import Coupling
from kinjoint.model.driver import Driver
from kinjoint.model.freeform import Bar, Condition, Face, Freeform, Node
from kinjoint.model.naming_points import with_point
from kinjoint.model.question import Option, Question
from kinjoint.model.spline import Spline
from kinjoint.motion.coupling import coupled
from kinjoint.motion.motion import Motion
from kinjoint.motion.pulling import Posture, pull
from kinjoint.motion.simulate import reach, simulate
from kinjoint.motion.tracer import Tracer
from kinjoint.recognition.choices import Choices
from kinjoint.rigidity.analysis import Analysis
from kinjoint.rigidity.analyze import analyze
from kinjoint.rigidity.counting.pebble import pebble_game
from kinjoint.rigidity.counting.prismatic import prismatic_test
from kinjoint.rigidity.joint import Joint
from kinjoint.rigidity.tolerances import Tolerance

__all__ = [
    "Analysis",
    "Assembly",
    "Bar",
    "Body",
    "Branch",
    "Branches",
    "Choices",
    "Condition",
    "Constraint",
    "Coupling",
    "Driver",
    "Edit",
    "Editor",
    "Face",
    "Freeform",
    "Joint",
    "KinJointError",
    "Motion",
    "Node",
    "Option",
    "Point",
    "Pose",
    "Posture",
    "Question",
    "Spline",
    "Tolerance",
    "Tracer",
    "analyze",
    "branches",
    "coupled",
    "example",
    "export_motion",
    "export_robot",
    "load",
    "pebble_game",
    "prismatic_test",
    "pull",
    "reach",
    "report",
    "save",
    "simulate",
    "switched",
    "with_point",
]
