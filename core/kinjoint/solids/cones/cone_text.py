"""The contact cone in words."""

from __future__ import annotations

from kinjoint.geometry.transforms import Vector
from kinjoint.solids.cones.cone_result import Mechanics, PairCone, Ways
from kinjoint.words import direction, listing, plural


def _signed(vector: Vector) -> str:
    name = direction(vector)
    return name if name.startswith("(") else "+-"[sum(vector) < 0] + name


def _ways(ways: Ways) -> str:
    both = [f"either way along {listing(map(direction, ways.both))}"] * bool(ways.both)
    edges = listing(map(_signed, ways.one_way), most=6)
    return ", or ".join(both + [f"{'between' if len(ways.one_way) > 1 else 'along'} {edges}"] * bool(ways.one_way))


def _pair(pair: PairCone, labels: dict[str, str]) -> str:
    first, second = (labels[body] for body in pair.bodies)
    word = {"prismatic": "along", "planar": "square to"}.get(pair.type, "about")
    text = f"{second} on {first}: {pair.type}" + f" {word} {direction(pair.axis)}" * bool(pair.axis)
    text += f", with {plural(pair.keeping, 'freedom')}" * (pair.type == "general") + " (approximate)" * pair.approximate
    if pair.breaking:
        lifts = listing(map(_signed, pair.ways.one_way), most=6)
        text += f". It can also lift off along {lifts}" if lifts else ". It can also turn one way, off a stop"
        text += ", but the other parts prevent that" * (not pair.opens)
    return text + "."


def mechanics_text(mechanics: Mechanics) -> str:
    labels = mechanics.labels
    lines = [
        f"Contact cone: {plural(mechanics.keeping, 'motion')} with every contact kept, and {mechanics.breaking} more.",
        f"{mechanics.unknowns} unknowns, rank {mechanics.rank}. Held: {listing(labels[b] for b in mechanics.held)}.",
    ]
    if mechanics.loose:
        lines.append(f"Left out, for they touch nothing: {listing(labels[body] for body in mechanics.loose)}.")
    lines += ["", "Pairs", *(f"  {_pair(pair, labels)}" for pair in mechanics.pairs)]
    lines += ["", "Taking one part out"]
    lines += [f"  {labels[body]}: {_ways(ways) or 'held in'}." for body, ways in mechanics.removal.items()]
    return "\n".join(lines)
