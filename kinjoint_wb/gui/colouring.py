"""Colour parts by rigid group. Only the scene is changed, so nothing is saved and nothing can be lost."""

from __future__ import annotations

from typing import Any

from pivy import coin

from kinjoint import Analysis
from kinjoint.export.scenery import Colour, group_colour
from kinjoint_wb.placed import Document, Placed

_NODE_NAME = "KinJointColour"


def colour(document: Document, analysis: Analysis) -> None:
    """A link is drawn as a whole, so one that holds several groups takes the colour of the first."""
    done = set()
    for index, group in enumerate(analysis.rigid_groups):
        for body in group:
            placed = Placed.find(document, body)
            drawn = placed and placed.own.object
            if drawn and drawn.Name not in done:
                done.add(drawn.Name)
                drawn.ViewObject.RootNode.insertChild(_override(group_colour(index)), 0)


def restore(document: Document) -> bool:
    """True if there were colours to take off."""
    found = False
    for obj in document.Objects:
        root = obj.ViewObject.RootNode
        if root.getNumChildren() and root.getChild(0).getName() == _NODE_NAME:
            root.removeChild(0)
            found = True
    return found


def _override(rgb: Colour) -> Any:
    group, material, binding = coin.SoGroup(), coin.SoMaterial(), coin.SoMaterialBinding()
    group.setName(_NODE_NAME)
    material.diffuseColor = rgb
    material.transparency.setIgnored(True)
    binding.value = coin.SoMaterialBinding.OVERALL
    for node in (material, binding):
        node.setOverride(True)
        group.addChild(node)
    return group
