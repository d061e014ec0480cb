"""`python -m viper_encoder` is the `pcg-viper` command."""

import sys

from viper_encoder.cli.main import main

sys.exit(main())
