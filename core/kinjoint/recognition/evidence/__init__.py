"""Each piece of evidence is a small function from a reading to a number, mostly from 0 to 1. None decides alone."""

from kinjoint.recognition.evidence import accessories, gearing, holding, names, passing, roles, sliding, slots, turning
from kinjoint.recognition.evidence.base import EVIDENCE, Evidence

__all__ = [
    "EVIDENCE",
    "Evidence",
    "accessories",
    "gearing",
    "holding",
    "names",
    "passing",
    "roles",
    "sliding",
    "slots",
    "turning",
]
