# Everything runs on the FreeCAD that KinJoint finds. Set KINJOINT_FREECAD to choose another.
KINJOINT = tools/freecad-python demo -m kinjoint_wb
BENCH = tools/freecad-python bench

.PHONY: demo test bench lint translations

demo:
	@tools/install-packages demo
	mkdir -p build
	$(KINJOINT) example jansen -o build/jansen.step
	$(KINJOINT) analyze build/jansen.step --ground Frame -o build/jansen.FCStd
	$(KINJOINT) simulate build/jansen.FCStd --ground Frame --gif build/jansen.gif
	@echo "Open build/jansen.FCStd in FreeCAD to see the joints, and build/jansen.gif to see it walk."

# TESTS are pytest's arguments, such as a folder.
test:
	@tools/install-packages test
	tools/freecad-python test -m pytest -q -n auto --maxprocesses 8 $(TESTS)

# FILES are CAD files for contacts, by default a walker from the catalogue, and .asmt files for motion.
bench:
	@tools/install-packages test
	$(BENCH) benchmarks/scaling.py
	$(BENCH) benchmarks/contacts.py $(filter-out %.asmt,$(FILES))
	$(BENCH) benchmarks/recognition.py $(filter-out %.asmt,$(FILES))
	$(BENCH) benchmarks/motion.py $(filter %.asmt,$(FILES))
	$(BENCH) benchmarks/editing.py
	$(BENCH) benchmarks/branches.py
	$(BENCH) benchmarks/gui.py

lint: .venv/lint/installed
	.venv/lint/bin/ruff check .
	.venv/lint/bin/ruff format --check .
	.venv/lint/bin/mypy

.venv/lint/installed: tools/lint-requirements.txt
	@tools/install-packages lint
	python3 -m venv .venv/lint
	.venv/lint/bin/pip install -q -r $<
	touch $@

# Needs Qt's lupdate for Python (pip install pyside6-essentials). Translate a copy, KinJoint_LL.ts.
translations:
	mkdir -p translations
	pyside6-lupdate kinjoint_wb/gui/*.py kinjoint_wb/gui/*.ui -no-obsolete -ts translations/KinJoint.ts
	for file in translations/KinJoint_*.ts; do [ ! -e $$file ] || pyside6-lrelease $$file; done
