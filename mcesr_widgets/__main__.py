"""`python -m mcesr_widgets`, for where the `mcesr` command is not on the path."""

import sys

from mcesr_widgets.cli import main

sys.exit(main())
