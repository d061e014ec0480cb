"""The graphs of the paper's figures 7 to 12, on our own programs for its figures 1 to 5.

One difference holds throughout: for a reference `r` that is never borrowed, the node `*r` is also
the outer lifetime projection of `r`. Other differences are noted where they show.
"""

import pytest

from pcg import Phase
from tests.graphs.conftest import edges, example, held, point

pytestmark = pytest.mark.quick


def kinds(annotations):
    return [annotation.kind for annotation in annotations]


def test_figure_7_a_move_unpacks_and_exchanges_capabilities():
    relabel = example("partial_move", "relabel")
    move = point(relabel, "_peeled = move parcel.label")
    fields = ("parcel", "parcel.label", "parcel.<rest>", "_peeled")
    assert held(relabel.state(relabel.points()[0]), "parcel", "_peeled") == "E W"

    # The field that the body never mentions is in `<rest>`.
    unpacked = relabel.state(move, Phase.PRE_OPERANDS)
    assert list(map(str, relabel.annotations(move, Phase.PRE_OPERANDS))) == ["unpack parcel"]
    assert edges(unpacked, "unpack") == ["unpack {parcel} → {parcel.label, parcel.<rest>}"]
    assert held(unpacked, *fields) == "∅ E E W"
    assert held(relabel.state(move), *fields) == "∅ W E E"

    assert "pack parcel" in map(str, relabel.annotations(point(relabel, "_0 = move parcel")))


def test_figure_8_a_borrow_blocks_a_field_until_it_expires():
    transfer = example("field_borrow", "transfer")
    borrowed = transfer.state(point(transfer, "owner = &mut"))
    assert edges(borrowed, "borrow") == ["borrow {(*account).owner} → {*owner}"]
    assert held(borrowed, "(*account).owner", "(*account).changes", "owner") == "∅ E E"

    written = transfer.state(point(transfer, "*owner = move"))
    assert held(written, "(*account).owner", "*owner") == "∅ E"
    assert list(map(str, written.alias_edges)) == ["alias {(*account).owner} → {*owner}"]

    # We pack on demand, so the field is back and its parent is still unpacked.
    expired = transfer.state(point(transfer, "AddWithOverflow"))
    assert edges(expired, "borrow") == []
    assert held(expired, "(*account).owner", "owner") == "E W"


def test_figure_9a_a_stored_borrow_flows_to_the_caller():
    plug = example("nested_borrows", "plug_left")
    stored = plug.state(point(plug, "(*outputs).left = move"))
    assert held(stored, "*outputs", "(*outputs).left", "(*outputs).<rest>") == "∅ E E"
    # Fields have no projections of their own. The borrow goes to the caller's future node.
    [future] = [node for node in stored.nodes if node.endswith("FUTURE")]
    assert future in stored.blockers("*speaker")
    assert future not in stored.blockers("*outputs")


def test_figure_9b_a_borrowed_struct_gains_the_borrows_stored_through_the_reference():
    rewire = example("nested_borrows", "rewire")
    borrowed = rewire.state(point(rewire, "panel = &mut outputs"))
    assert held(borrowed, "outputs", "panel") == "∅ E"
    assert "borrow {outputs} → {*panel}" in edges(borrowed, "borrow")
    assert edges(borrowed, "flow") == ["flow {outputs↓'0} → {panel↓'1}"]

    # While `outputs` is borrowed, its current projection is the paper's future node.
    future = "outputs↓'0"
    assert future not in borrowed.blockers("*c")
    stored = rewire.state(point(rewire, "(*panel).right = move"))
    assert {future, "panel↓'1"} <= set(stored.blockers("*c"))
    assert future in stored.blockers("*b")
    assert future not in stored.blockers("*d")
    assert future in rewire.state(point(rewire, "plug_left(")).blockers("*d")


def test_figure_10_a_join_keeps_each_borrow_under_its_condition():
    burn = example("branching_borrows", "burn_fuel")
    port = point(burn, "&mut tanks.port").block
    starboard = point(burn, "&mut tanks.starboard").block
    reserve, reborrow = point(burn, "&mut reserve").block, point(burn, "&mut *fuller").block
    first, second = dict(burn.cfg_edges)[port], dict(burn.cfg_edges)[reserve]
    # A condition names the edges into joins, where the paper's names the edges out of branches.
    c0, c1 = f"bb{port}→bb{first}", f"bb{starboard}→bb{first}"
    c2, c3 = f"bb{reserve}→bb{second}", f"bb{reborrow}→bb{second}"

    assert edges(burn.state_at_block(first), "borrow") == [
        f"borrow {{tanks.port}} → {{*fuller}} if {c0}",
        f"borrow {{tanks.starboard}} → {{*fuller}} if {c1}",
    ]
    assert held(burn.state_at_block(first), "tanks.port", "tanks.starboard") == "∅ ∅"
    assert edges(burn.state_at_block(second), "borrow") == [
        f"borrow {{*fuller}} → {{*source}} if {c3}",
        f"borrow {{reserve}} → {{*source}} if {c2}",
        f"borrow {{tanks.port}} → {{*fuller}} if {c0} and {c3}",
        f"borrow {{tanks.starboard}} → {{*fuller}} if {c1} and {c3}",
    ]

    one_path = burn.state_at_block(second, path=(starboard, first, reborrow, second))
    assert edges(one_path, "borrow") == [
        "borrow {*fuller} → {*source}",
        "borrow {tanks.starboard} → {*fuller}",
    ]
    assert held(one_path, "tanks.port", "tanks.starboard", "reserve") == "E ∅ E"


def test_figure_11_a_call_abstracts_both_arguments_to_its_result():
    enqueue = example("returned_borrow", "enqueue")
    state = enqueue.state(point(enqueue, "*queue = move"))
    # The paper leaves out the temporary reborrows that are the call's arguments.
    [call] = [edge for edge in state.edges if edge.kind == "call"]
    one, other = call.sources
    assert call.targets == ("*queue",)
    assert set(state.blockers("(*lanes).left")) == {"*left", one, "*queue"}
    assert set(state.blockers("(*lanes).right")) == {"*right", other, "*queue"}
    assert held(state, "*lanes", "(*lanes).left", "(*lanes).right", "*queue") == "∅ ∅ ∅ E"


def test_figure_12_a_loop_abstracts_the_list_to_both_cursors():
    walk = example("list_cursor", "second_last")
    [head] = walk.loop_heads
    entry, latch = (source for source, target in walk.cfg_edges if target == head)

    before = walk.state([each for each in walk.points() if each.block == entry][-1])
    assert edges(before, "borrow") == ["borrow {*list} → {*cursor}"]
    assert held(before, "list", "*list", "cursor", "behind") == "W ∅ E E"
    assert "behind↓'0" in before.nodes
    assert before.blockers("*list") == ("*cursor",)

    # The paper's two edges expire together, so here they are one coupled edge.
    invariant = walk.state_at_block(head)
    assert edges(invariant, "loop", "borrow") == ["loop {*list} → {*cursor, behind↓'0}"]
    assert held(invariant, "*list", "cursor", "behind") == "∅ E E"

    for source in (entry, latch):
        [package] = [a for a in walk.annotations_on_edge(source, head) if a.kind == "package"]
        assert list(map(str, package.edges)) == edges(invariant, "loop")
        assert "expire" in kinds(package.body)
        assert walk.state_on_edge(source, head).edges == invariant.edges
