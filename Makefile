# Debian's Python, because that is the one that can import Debian's FreeCAD.
PYTHON ?= /usr/bin/python3
KINJOINT = $(PYTHON) -m kinjoint_wb

.PHONY: setup demo test bench lint translations

setup:
	@tools/install-packages

demo: setup
	mkdir -p build
	$(KINJOINT) example jansen -o build/jansen.step
	$(KINJOINT) analyze build/jansen.step --ground Frame -o build/jansen.FCStd
	$(KINJOINT) simulate build/jansen.FCStd --ground Frame --gif build/jansen.gif
	@echo "Open build/jansen.FCStd in FreeCAD to see the joints, and build/jansen.gif to see it walk."

test: setup
	$(PYTHON) -m pytest -q

# FILES are the CAD files to time. Without any, a walker from the catalogue is used.
bench: setup
	$(PYTHON) benchmarks/contacts.py $(FILES)

lint: .venv/bin/mypy
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

.venv/bin/mypy: tools/lint-requirements.txt | setup
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -r $<
	touch $@

# Needs Qt's lupdate for Python (pip install pyside6-essentials). Translate a copy, KinJoint_LL.ts.
translations:
	mkdir -p translations
	pyside6-lupdate kinjoint_wb/gui/*.py kinjoint_wb/gui/*.ui -no-obsolete -ts translations/KinJoint.ts
	for file in translations/KinJoint_*.ts; do [ ! -e $$file ] || pyside6-lrelease $$file; done
