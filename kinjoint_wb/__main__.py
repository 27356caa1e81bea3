import sys

from kinjoint_wb.cli.main import main

sys.exit(main())
