"""The Silver variable behind each local and each node.

`x` is a local's value or address, and for a reference, what it points to. `x$1` is the set of
borrows under the second lifetime of its type, `x$in` what the caller passed, and `x$old1` a
labelled copy. The address of a field is a function of its parent's.
"""

from __future__ import annotations

from collections.abc import Hashable

from pcg.analysis.context import BodyContext
from pcg.graph import nodes as n
from pcg.mir.places import RETURN_PLACE, Local
from pcg.mir.statements import BlockId
from pcg.mir.types import STATIC
from viper_encoder.encode.declarations import Declarations, sort_of
from viper_encoder.encode.names import Names, identifier


def has_variable(node: n.Node) -> bool:
    return (
        not isinstance(node, n.PlaceNode) or not node.path or node.path[-1].kind is n.StepKind.DEREF
    )


class Variables:
    def __init__(
        self,
        context: BodyContext,
        names: Names,
        declarations: Declarations,
        fixed: dict[n.Node, n.Node],
    ) -> None:
        """`fixed` maps a remote node to the argument's own, where that never changes."""
        self.sorts: dict[str, str] = {}
        self._context = context
        self._names = names
        self._declarations = declarations
        self._fixed = fixed
        self._addresses: dict[n.Node, str] = {}
        self._locals: dict[str, Local] = {}
        self._copies: dict[str, int] = {}

    def named(self, key: Hashable, wish: str, sort: str) -> str:
        name = self._names.claim(key, wish)
        self.sorts[name] = sort
        return name

    def temporaries(self) -> set[str]:
        """The variables of the compiler's temporaries, labelled copies aside."""
        variables = self._context.body.variables
        return {
            name
            for name, local in self._locals.items()
            if local != RETURN_PLACE and variables[local].name is None
        }

    def stem(self, local: Local) -> str:
        name = self._context.body.variables[local].name
        wish = "res" if local == RETURN_PLACE else identifier(name) if name else f"_{local}"
        if wish.startswith(("fn_", "call_")) or wish[0].isupper():
            wish = f"v_{wish}"
        return self._names.claim(("local", local), wish)

    def register(self, local: Local) -> str:
        type_ = self._context.body.variables[local].type
        self._locals[self.stem(local)] = local
        return self.named(("local", local), self.stem(local), sort_of(type_))

    def checked(self, local: Local, index: int) -> str:
        wish = f"{self.stem(local)}${('value', 'overflowed')[index]}"
        return self.named(("checked", local, index), wish, ("Int", "Bool")[index])

    def flag(self, join: BlockId) -> str:
        """Holds the number of the block from which a join was last entered."""
        return self.named(("flag", join), f"into_bb{join}", "Int")

    def scratch(self, role: str, sort: str) -> str:
        return self.named(("scratch", role, sort), f"{role}${sort.lower()}", sort)

    def address(self, node: n.Node) -> str:
        if (address := self._addresses.get(node)) is None:
            address = self._addresses[node] = self._address(node)
            if isinstance(node, n.PlaceNode | n.ProjectionNode) and n.is_current(node):
                self._locals[address] = node.local
        return address

    def _address(self, node: n.Node) -> str:
        if isinstance(node, n.PlaceNode) and not has_variable(node):
            path = node.path[:-1]
            type_ = path[-1].type if path else self._context.storage(node.local).type
            parent = self.address(n.PlaceNode(node.local, path, type_, node.label))
            return self._declarations.part(type_, node.path[-1], parent)
        if node in self._fixed:
            return self.address(self._fixed[node])
        if self._is_plain(node):
            assert isinstance(node, n.PlaceNode | n.ProjectionNode)
            return self.named(("local", node.local), self.stem(node.local), "Ref")
        wish = self._wish(node)
        if not isinstance(node, n.RemoteNode) and node.label is not None:
            self._copies[wish] = self._copies.get(wish, 0) + 1
            wish = f"{wish}$old{self._copies[wish]}"
        return self.named(node, wish, "Ref")

    def _is_plain(self, node: n.Node) -> bool:
        """Whether the node is what a reader takes the local's bare name to mean."""
        return n.is_current(node) and self._is_principal(node)

    def _is_principal(self, node: n.Node) -> bool:
        context = self._context
        if isinstance(node, n.PlaceNode):
            return node.path == context.top(node.local).path and (
                context.has_node(node.local) or context.is_direct(node.local)
            )
        return (
            isinstance(node, n.ProjectionNode)
            and node.index == 0
            and context.storage(node.local).type.is_reference
            and not (context.has_node(node.local) or context.is_direct(node.local))
        )

    def _wish(self, node: n.Node) -> str:
        match node:
            case n.PlaceNode(local) | n.ProjectionNode(local) if self._is_principal(node):
                return self.stem(local)
            case n.PlaceNode(local, path):
                words = [identifier(step.name) for step in path if step.kind is n.StepKind.FIELD]
                return "$".join([self.stem(local), *words, "target"])
            case n.ProjectionNode(local, index):
                return f"{self.stem(local)}${index}"
            case n.RemoteNode(local, region) if local == RETURN_PLACE:
                return f"later${region}"
            case n.RemoteNode(local, index):
                return self._wish(self._context.lifetimes(local)[index][1]) + "$in"
            case n.FutureNode(region):
                return "caller$static" if region == STATIC else f"caller${region}"
            case n.ReadersNode(owner):
                return identifier(self.address(owner)) + "$readers"
            case n.GhostNode(role):
                return role
