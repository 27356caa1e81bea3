# FreeCAD runs this at start-up, also without the GUI. It puts this folder on sys.path, which is all
# that `import kinjoint_wb` needs.
