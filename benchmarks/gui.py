"""In FreeCAD's real GUI, under Xvfb: what the add-on adds to the start, and the time for a frame, drawing aside."""

from __future__ import annotations

import cmath
import os
import runpy
import shutil
import statistics
import subprocess
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from timing import ROOT, seconds, table


def start_up() -> None:
    import FreeCAD

    FreeCAD.Metadata(str(ROOT / "package.xml"))
    for script in ("Init.py", "InitGui.py"):
        runpy.run_path(str(ROOT / script))


def playing(parts: int) -> list[float]:
    import FreeCAD
    import Part

    import kinjoint
    import kinjoint_wb
    from kinjoint_wb.gui.playing.player import Player

    document, analysis = FreeCAD.newDocument(), kinjoint.analyze(kinjoint.example("jansen", legs=(parts - 2) // 6))
    for body in analysis.assembly.bodies:
        document.addObject("Part::Feature", body.id).Shape = Part.makeBox(20, 5, 3)
    player = Player(document, analysis, kinjoint_wb.simulate(analysis))
    player.display()
    player.play.setChecked(True)
    times = [seconds(lambda frame=frame: player.scrubber.setValue(frame)) for frame in range(1, 101)]
    player.play.setChecked(False)
    assert not document.Foot33.Placement.isIdentity()
    player.reject()
    return times


def dragging(legs: int) -> list[float]:
    """The hip goes round a circle of 8 mm while the paths of all feet are kept."""
    import FreeCAD
    from editing import walker

    from kinjoint_wb.gui.editing.panel import LinkagePanel
    from kinjoint_wb.gui.editing.view import Grip

    panel, times, lags = LinkagePanel(FreeCAD.newDocument(), editor := walker(legs)), [], []
    for step in range(1, 61):
        panel.view.grip = Grip("move", editor.points.index("hip"), 0.0, 8 - 8 * cmath.exp(1j * cmath.tau * step / 60))
        times.append(seconds(lambda: (panel._drag(panel.view.grip, False), panel.tick())))
        lags.append(abs((editor._draft.trial - editor._draft.places)[panel.view.grip.node] - panel.view.grip.by))
    assert statistics.median(lags) < 0.01 and max(lags) < 3, lags
    return times


def measure() -> None:
    rows = [["start of the add-on", f"{1e3 * seconds(start_up):.1f} ms", ""]]
    for name, times in (("player, 200 parts", playing(200)), ("dragging a walker of 6 legs", dragging(6))):
        rows.append([name, *(f"{1e3 * time:.1f} ms" for time in (statistics.median(times), max(times)))])
    with open(os.environ["KINJOINT_TABLE"], "w") as file, redirect_stdout(file):
        table(["in the GUI", "median", "slowest"], rows)


def main() -> None:
    import FreeCAD

    program = next(Path(FreeCAD.getHomePath()).glob("bin/[Ff]ree[Cc][Aa][Dd]"))
    with tempfile.TemporaryDirectory() as home:
        start, result = Path(home, "start.py"), Path(home, "table")
        settings = shutil.copy(ROOT / "tests/support/user.cfg", home)
        start.write_text(
            f"import os, sys, traceback\nsys.path.append({str(ROOT / 'benchmarks')!r})\n"
            "try:\n    import gui\n    gui.measure()\n"
            "except Exception:\n    traceback.print_exc(file=sys.__stderr__)\nos._exit(0)\n"
        )
        environment = os.environ | {"HOME": home, "FREECAD_USER_HOME": home, "KINJOINT_TABLE": str(result)}
        done = subprocess.run(
            ["xvfb-run", "-a", program, "-u", settings, start], env=environment, capture_output=True, text=True
        )
        if not result.exists():
            raise SystemExit(done.stderr)
        print(result.read_text(), end="")


if __name__ == "__main__":
    main()
