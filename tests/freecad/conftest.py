import FreeCAD
import pytest


@pytest.fixture(autouse=True)
def close_documents():
    yield
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
