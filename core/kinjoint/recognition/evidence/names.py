"""What parts are called, in several languages. Names are weak evidence, and never needed."""

from __future__ import annotations

import re
from functools import lru_cache

from kinjoint.recognition.evidence.base import evidence
from kinjoint.recognition.readings import Reading, Turn
from kinjoint.solids.parts import Part

_WORDS = {
    "motor": r"motor|moteur|servo|stepper|nema|dynamixel|\b(sg|mg|xl|xm|ax|mx|sts|hs|ds) ?\d{2}"
    r"|мотор|двигат|电机|舵机|モータ",
    "bearing": r"bearing|lager|roulement|rodamiento|cuscinetto|rolamento|\b6\d{2,3} ?(zz|2?rs)|подшип|轴承|軸受",
    "wheel": r"wheel|\brad\b|roue|rueda|ruota|\broda|pulley|poulie|polea|rotor|propell|knob|crank|kurbel|колес|轮|車輪",
    "idler": r"roller|idler|\brolle|galet|rodillo|rullo|ролик|滚轮|ローラ",
    "screw": r"lead ?screw|ball ?screw|spind[el]|acme|\btr? ?\d{1,2}\b|husillo|\bvis\b|ходов|丝杆|丝杠",
    "joint": r"hinge|scharnier|gelenk|bisagra|\blink|\barm\b|lever|hebel|levier|bras|brazo|horn|jaw|finger|рычаг|连杆",
    "slider": r"slid|carriage|schlitten|chariot|carro|piston|kolben|rail|schiene|guide|latch|drawer|каретк|滑|スライ",
    "still": r"cover|\bcap\b|deckel|abdeck|couvercle|tapa|spacer|standoff|pcb|board|batter|label|sensor"
    r"|крышк|盖|カバー",
    "base": r"base|frame|ground|chassis|body|housing|gestell|grund|geh.use|socle|b.ti|bastidor"
    r"|основ|корпус|底|机架|ベース",
}
_PATTERNS = {meaning: re.compile(words) for meaning, words in _WORDS.items()}


@lru_cache(maxsize=4096)
def _meanings(label: str) -> frozenset[str]:
    words = re.sub(r"[_\-./]", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)).lower()
    return frozenset(meaning for meaning, pattern in _PATTERNS.items() if pattern.search(words))


def is_named(meaning: str, *parts: Part) -> bool:
    return any(meaning in _meanings(part.body.label) for part in parts)


@evidence("turn", rule="motor")
def named_motor(turn: Turn) -> float:
    return float(turn.boss is not None and is_named("motor", turn.boss[0]))


@evidence("turn", rule="bearing")
def named_bearing(turn: Turn) -> float:
    return float(turn.row is not None and is_named("bearing", *turn.row.axes))


@evidence("turn")
def named_to_turn(reading: Reading) -> float:
    return float(is_named("wheel", *reading.parts) or is_named("joint", *reading.parts))


@evidence("slide")
def named_to_slide(reading: Reading) -> float:
    return float(is_named("slider", *reading.parts))


@evidence("turn", "slide")
def named_still(reading: Reading) -> float:
    return float(is_named("still", min(reading.parts, key=lambda part: part.volume)))
