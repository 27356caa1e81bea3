"""The branches of a free-form mechanism."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from kinjoint.freeform.conditions import SHORTEST
from kinjoint.freeform.formulation import Formulation
from kinjoint.freeform.result import Branch, Branches, distinct, doubts, from_nearest
from kinjoint.freeform.solver.arcs import Arc
from kinjoint.freeform.solver.newton import settle
from kinjoint.freeform.solver.solve import solve
from kinjoint.freeform.solver.system import System
from kinjoint.freeform.space import Space, space_of
from kinjoint.geometry.transforms import Array, Vector, apply, as_vector, cross, dot, identities, invert, norm, reject
from kinjoint.model.assembly import ONLY_BRANCHES, Assembly
from kinjoint.model.freeform import Bar, Face, Freeform, Node
from kinjoint.model.spline import Spline
from kinjoint.progress import Progress
from kinjoint.words import listing

# Points are often drawn or typed a little off.
_AS_DRAWN = 2e-3


def freeform_branches(assembly: Assembly, model: Freeform, share: float, progress: Progress | None) -> Branches:
    space = space_of(model)
    formulation, count = Formulation(model, space), len(model.points)
    drawn = {
        carrier: space.outward(formulation.drawn(carrier, user))
        for carrier in model.carriers
        for user in (*carrier.riders, *(spline.name for spline in model.splines if spline.on == carrier.name))
    }
    solution = solve(formulation.system, share, progress)
    rows = [row for row, node in enumerate(model.points) if node.position and not node.anchored]
    rest = space.inward(np.reshape([model.points[row].position for row in rows], (-1, 3)))

    def gaps(places: Array) -> Array:
        return norm(places[:, rows] - rest).max(1, initial=0)

    def moving(places: Array) -> dict[str, Vector]:
        at = zip(model.points, space.outward(places[:count]), strict=True)
        return {node.name: as_vector(place + formulation.heights[node.name]) for node, place in at if not node.anchored}

    def ranked(found: list[tuple[Array, bool]], may_be_current: bool) -> Iterator[Branch]:
        for rank, (places, closed) in enumerate(sorted(found, key=lambda entry: gaps(entry[0]).min())):
            current = may_be_current and not rank and bool(rows) and gaps(places).min() < _AS_DRAWN
            places, nearest = from_nearest(places, closed, int(gaps(places).argmin()))
            traces = {
                node.name: space.outward(places[:, row]) + formulation.heights[node.name]
                for row, node in enumerate(model.points)
            }
            moves = {body: carried_moves(c, at, traces, space, nearest) for c, at in drawn.items() for body in c.riders}
            yield Branch(closed, traces, moves, nearest, bool(current))

    # A contact may run round a circle while the point at its centre stands still.
    paths = [path for path in solution.paths if np.ptp(path.places[:, :count], axis=0).max() > 1e-9]
    still = [path.places[0] for path in solution.paths if not any(path is moves for moves in paths)]
    branches = tuple(
        ranked([(_through_nearest(formulation.system, path, rows, rest), path.closed) for path in paths], True)
    )
    lone = [(places[None], False) for places in distinct([places[:count] for places in solution.isolated + still])]
    placements = tuple(ranked(lone, not any(branch.current for branch in branches)))
    unsure = doubts(solution, formulation.system, moving) + list(_boxes_and_corners(formulation))
    notes = [text for text in assembly.warnings if text != ONLY_BRANCHES]
    notes += ["The joints between its bodies take no part."] * bool(assembly.constraints)
    notes += _remarks(formulation, solution.paths) + list(_undercuts(formulation, branches, drawn))
    singular = tuple(map(moving, solution.singular))
    groups = ((), *(carrier.riders for carrier in drawn))
    return Branches(
        assembly,
        branches,
        placements,
        singular,
        not unsure,
        share * space.size,
        (*unsure, *notes),
        groups,
        None,
        solution.examined,
    )


def _through_nearest(system: System, path: Arc, rows: list[int], rest: Array) -> Array:
    """The path's places, with the placement added that is nearest to where these rows are drawn."""
    flat, target = path.places[:, rows].reshape(len(path.places), -1), rest.ravel()
    chords = np.diff(flat, axis=0)
    gains = chords / (dot(chords, chords)[:, None] + 1e-300)
    shares = np.clip(dot(target - flat[:-1], gains), 0, 1)
    row = int(norm(flat[:-1] + shares[:, None] * chords - target).argmin())
    share, (start, end) = shares[row], path.points[row : row + 2, None]
    if not 1e-9 < share < 1 - 1e-9 or np.abs(end - start).max() > 0.5:
        return path.places
    cells, axis, reach = system.cells_of((start + end) / 2), np.abs(end - start).argmax(1), np.abs(end - start).max()
    for _ in range(5):
        point, miss = settle(system, start + share * (end - start), cells, axis, start - 2 * reach, start + 2 * reach)
        places = system.observed(point, cells)[0]
        share = np.clip(share + (target - places[0, rows].ravel()) @ gains[row], 0, 1)
    return np.insert(path.places, row + 1, places, axis=0) if miss[0] < system.play else path.places


def _boxes_and_corners(formulation: Formulation) -> Iterator[str]:
    """What the search leaves out, whatever it finds."""
    for node in (node for node in formulation.model.points if node.box):
        yield f"'{node.name}' was sought only in its box."
    for owner in (owner for owner, patch in formulation.patches.items() if patch.tangents and patch.has_corner()):
        yield f"'{owner}' is on something with a corner. Placements that touch the corner itself are left out."


def _remarks(formulation: Formulation, paths: list[Arc]) -> list[str]:
    system = formulation.system
    guarded = any(stop >= 2 * system.size for path in paths if not path.closed for stop in path.stops)
    notes = [
        f"A branch ends where a constraint loses its meaning: a bar or face shrinks to {SHORTEST:g} of the "
        "mechanism's size, or two bars that keep a distance become parallel."
    ] * guarded
    spare = "It moves only because constraints repeat each other. That they agree is checked at each placement."
    return notes + [spare] * bool(paths and system.freedoms < 1)


def _undercuts(formulation: Formulation, branches: tuple[Branch, ...], drawn: dict[Bar | Face, Array]) -> Iterator[str]:
    """A distance is kept from one spot of a curve or surface, and another spot may come nearer."""
    model, space = formulation.model, formulation.space
    for condition in (c for c in model.conditions if c.kind == "distance" and c.value):
        node, spline = model.sides(condition)
        if not (isinstance(node, Node) and isinstance(spline, Spline)):
            continue
        patch, carrier, cutting = formulation.patches[condition.name], model.elements.get(spline.on), []
        grid = np.meshgrid(*[np.linspace(0, 1, 2000 if patch.axes == 1 else 80)] * patch.axes)
        samples = cKDTree(patch.points(np.reshape(grid, (patch.axes, -1)).T))
        for number, branch in enumerate(branches, 1):
            trace = branch.traces[node.name]
            if isinstance(carrier, Bar | Face):
                trace = apply(invert(carried_moves(carrier, drawn[carrier], branch.traces, space, 0)), trace)
            if samples.query(formulation.as_carried(trace, spline))[0].min() * space.size < 0.999 * condition.value:
                cutting.append(str(number))
        if cutting:
            yield (
                f"On branch {listing(cutting)}, another part of '{spline.name}' comes nearer to '{node.name}' "
                f"than '{condition.name}' says. A roller would cut into it there."
            )


def carried_moves(carrier: Bar | Face, drawn: Array, traces: dict[str, Array], space: Space, nearest: int) -> Array:
    """A rider keeps to the first point, and to the direction of the second. On a bar in space it spins least."""
    corners = np.stack([np.vstack([at, traces[name]]) for at, name in zip(drawn, carrier.points, strict=True)])
    corners = space.outward(space.inward(corners))
    along = _unit(corners[1] - corners[0])
    if space.planar:
        normal = np.broadcast_to(cross(*space.axes), along.shape)
    elif isinstance(carrier, Face):
        normal = _unit(cross(along, corners[2] - corners[0]))
    else:
        normal = np.zeros_like(along)
        normal[0] = _unit(reject(np.eye(3)[np.abs(along[0]).argmin()], along[0]))
        steps = [(0, nearest + 1), *((k, k + 1) for k in range(nearest + 1, len(along) - 1))]
        for old, new in steps + [(k, k - 1) for k in range(nearest + 1, 1, -1)]:
            between = _unit(along[old] + along[new])
            normal[new] = _unit(reject(normal[old] - 2 * dot(normal[old], between) * between, along[new]))
    frames = identities(len(along))
    frames[:, :3] = np.stack([along, cross(normal, along), normal, corners[0]], axis=-1)
    return frames[1:] @ invert(frames[0])


def _unit(ways: Array) -> Array:
    return ways / (norm(ways)[..., None] + 1e-300)
