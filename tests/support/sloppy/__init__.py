"""A seeded generator of machines with known joints, drawn as carelessly as real files are."""

import random

from sloppy import arms, drives, linkages, stills
from sloppy.drawing import Drawing

FAMILIES = (
    arms.arm,
    linkages.four_bar,
    drives.gear_train,
    drives.stage,
    arms.arm,
    linkages.slider_crank,
    stills.case,
    stills.cart,
)


def sloppy_machine(seed):
    drawing = Drawing(random.Random(seed))
    FAMILIES[seed % len(FAMILIES)](drawing)
    return drawing.finished()
