"""Choose among a document's simulations: the one that KinJoint stored, and FreeCAD's own."""

from __future__ import annotations

from dataclasses import replace

from kinjoint.errors import KinJointError, UnknownNameError
from kinjoint.model.assembly import Assembly
from kinjoint.words import listing
from kinjoint_wb.placed import Document, DocumentObject
from kinjoint_wb.read.builtin.motions import simulations_of, studies, with_motions
from kinjoint_wb.read.stored_simulation import stored_simulation
from kinjoint_wb.stored import role, with_role


def simulations(document: Document) -> list[DocumentObject]:
    return [*with_role(document, "Simulation")[:1], *studies(document)]


def simulation_named(document: Document, name: str) -> DocumentObject:
    known = simulations(document)
    found = [obj for obj in known if obj.Name == name] or [obj for obj in known if obj.Label == name]
    if not found:
        raise UnknownNameError("simulation", name, (obj.Label for obj in known))
    if len(found) > 1:
        names = ", ".join(obj.Name for obj in found)
        raise KinJointError(f"Several simulations are labelled '{name}'. Use one of their names: {names}.")
    return found[0]


def reading_for(document: Document, name: str | None) -> tuple[str, tuple[str, ...]]:
    """The source and the ground with which this simulation, or else the first, was made."""
    kept = stored_simulation(document)
    if kept and (name is None or role(simulation_named(document, name))):
        return kept.source, kept.ground
    return "auto", ()


def with_simulation(assembly: Assembly, document: Document, name: str | None) -> Assembly:
    """Driven by the named one, or else by the first that suits its joints."""
    kept = stored_simulation(document)
    # Joints from contacts and from constraints have different names, so drivers suit only their own.
    suited = with_role(document, "Simulation")[:1] if kept and kept.source == assembly.source else []
    suited += simulations_of(assembly, document) if assembly.source == "constraints" else []
    if name is not None:
        if (chosen := simulation_named(document, name)) not in suited:
            raise KinJointError(
                f"'{chosen.Label}' drives none of the joints that were read, from {assembly.source}. "
                "Choose another simulation, source or assembly."
            )
        suited = [chosen]
    if not suited:
        return assembly
    first, *others = suited
    driven = kept.applied(assembly) if kept and role(first) else with_motions(assembly, first)
    choice = (
        f"The document has several simulations. '{first.Label}' gives the drivers, and not "
        f"{listing(repr(obj.Label) for obj in others)}. Choose with --simulation, or simulation= in a macro."
    )
    return replace(driven, warnings=(*driven.warnings, *[choice] * bool(others)))
