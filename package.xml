<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>KinJoint</name>
  <description>How does this assembly move? Recognises joints, explains redundancy and conflicts, simulates, and edits linkages.</description>
  <version>0.1.0</version>
  <date>2026-12-23</date>
  <maintainer email="">The KinJoint project</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <icon>icons/KinJoint.svg</icon>
  <pythonmin>3.10</pythonmin>
  <content>
    <workbench>
      <classname>KinJointWorkbench</classname>
      <subdirectory>./</subdirectory>
      <freecadmin>0.20</freecadmin>
      <depend type="python">numpy</depend>
      <depend type="python">scipy</depend>
      <depend type="python">networkx</depend>
      <tag>assembly</tag>
      <tag>kinematics</tag>
    </workbench>
  </content>
</package>
