"""Takes functions through every stage, so that one's trouble never costs another its verdict.

with pcg.rustc.load(path) as crate, Verifier() as verifier:
    rows = verify(crate.functions, verifier)
"""

from viper_encoder.pipeline.check import verify, verify_stream
from viper_encoder.pipeline.parallel import translate_all
from viper_encoder.pipeline.parallel import translate_one as translate
from viper_encoder.pipeline.translate import Translation

__all__ = ["Translation", "translate", "translate_all", "verify", "verify_stream"]
