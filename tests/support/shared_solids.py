"""Importing this makes each example's solids be built once for a whole run, by whichever process first needs them."""

import functools
import hashlib
import os
import pickle
from dataclasses import astuple
from pathlib import Path

import Part

from kinjoint_wb.write import examples


def _shared(build):
    @functools.wraps(build)
    def load(model):
        key = hashlib.sha256(repr((build.__name__, astuple(model))).encode()).hexdigest()
        if not (path := Path(os.environ["KINJOINT_TEST_SOLIDS"], key)).exists():
            texts = {body: shape.exportBrepToString() for body, shape in build(model).items()}
            path.with_suffix(f".{os.getpid()}").write_bytes(pickle.dumps(texts))
            path.with_suffix(f".{os.getpid()}").replace(path)
        shapes = {}
        for body, text in pickle.loads(path.read_bytes()).items():
            shapes[body] = Part.Shape()
            shapes[body].importBrepFromString(text, False)
        return shapes

    return load


examples.plate_solids, examples.strut_solids = _shared(examples.plate_solids), _shared(examples.strut_solids)
