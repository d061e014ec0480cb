"""Two units have the same twin key only if one is the other with its own names changed."""

import pytest

from tests.silicon.samples import make
from viper_encoder.silicon.canonical import strip
from viper_encoder.silver.unit import Sharing

TEXT = """
field int: Int
predicate A(self: Ref) { acc(self.int) }
predicate B(self: Ref)
method give(place: Ref) requires acc(A(place), 1/2)
method f(x: Ref, y: Ref) requires A(x) && B(y) {
  var n: Int
  label top
  give(x)
  if (n == 1) { goto end }
  assert B(y)
  label end
}
"""


def key(*changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return strip(make(text, sharing=Sharing.TWINS))[0].twin_key


def test_names_do_not_matter():
    globals_ = [("A(", "Pair("), ("give", "lend"), ("int:", "n0:"), (".int", ".n0"), (" f(", " g(")]
    assert key(*globals_, ("x:", "z:"), ("(x)", "(z)"), (" end", " last")) == key()


@pytest.mark.parametrize(
    "change",
    [
        ("give(x)", "give(y)"),
        ("assert B(y)", "assert A(y)"),
        ("assert B(y)", "exhale B(y)"),
        ("1/2", "1/3"),
        ("n == 1", "n != 1"),
        ("var n: Int", "var n: Perm"),
        ("goto end", "goto top"),
        ("requires acc", "ensures acc"),
        ("acc(A(place)", "acc(B(place)"),
        ("{ goto end }\n  assert B(y)", "{ goto end; assert B(y) }"),
        ("{ goto end }", "{} else { goto end }"),
        ("give(x)", "unknown(x)"),
    ],
    ids=lambda change: change[1],
)
def test_all_else_does(change):
    assert key(change) != key()
