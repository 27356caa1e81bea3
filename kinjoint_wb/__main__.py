import sys

from kinjoint_wb.dependencies import python_advice

if python_advice():
    print(f"kinjoint: {python_advice()}", file=sys.stderr)
    sys.exit(2)

from kinjoint_wb.cli.main import main

sys.exit(main())
