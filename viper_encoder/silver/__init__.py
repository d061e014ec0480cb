"""Silver as data. This module gathers the syntax tree under one name:

    from viper_encoder import silver as v

    x = v.Binding("x", v.INT)
    body = (v.Assert(v.less(x.variable, v.add(x.variable, v.Integer(1)))),)
    method = v.Method("grows", (x,), body=body)

`printer` turns a tree into text, `checker` checks its scopes and sorts, and `trees` walks it.
"""

from viper_encoder.silver.declarations import *  # noqa: F403
from viper_encoder.silver.expressions import *  # noqa: F403
from viper_encoder.silver.operations import *  # noqa: F403
from viper_encoder.silver.sorts import *  # noqa: F403
from viper_encoder.silver.statements import *  # noqa: F403
