import FreeCAD
import pytest

import shared_solids  # noqa: F401


@pytest.fixture(autouse=True)
def close_documents():
    yield
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
