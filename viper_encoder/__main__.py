"""`python -m viper_encoder` is the `pcg-viper` command."""

import os
import sys

# `-m` puts the current folder first, where a file of the user's could stand in for any module.
if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
    del sys.path[0]

from viper_encoder.cli.main import main

sys.exit(main())
