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
from viper_encoder import silver as v
from viper_encoder.encode.declarations import Declarations
from viper_encoder.encode.names import Names, identifier
from viper_encoder.encode.parts import type_of_whole
from viper_encoder.silver.printer import show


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
        self._sorts: dict[str, v.Sort] = {}
        self._context = context
        self._names = names
        self._declarations = declarations
        self._fixed = fixed
        self._addresses: dict[n.Node, v.Expression] = {}
        self._locals: dict[str, Local] = {}
        self.labelled: set[str] = set()
        """The ghost copies of variables."""
        self.scratches: set[str] = set()
        self._operands: set[str] = set()
        self._copies: dict[str, int] = {}

    def _named(self, key: Hashable, preferred: str, sort: v.Sort = v.REF) -> v.Variable:
        name = self._names.claim(key, preferred)
        self._sorts[name] = sort
        return v.Variable(name)

    def binding(self, variable: v.Variable) -> v.Binding:
        return v.Binding(variable.name, self._sorts[variable.name])

    def given(self, variable: v.Variable) -> v.Variable:
        """The parameter from which a variable is copied, if the body assigns to it."""
        name = variable.name
        return self._named(("given", name), f"{name}$given", self._sorts[name])

    def temporaries(self) -> set[str]:
        """The variables of the compiler's temporaries and of operands, labelled copies aside."""
        variables = self._context.body.variables
        return self._operands | {
            name
            for name, local in self._locals.items()
            if local != RETURN_PLACE and variables[local].name is None
        }

    def stem(self, local: Local) -> str:
        name = self._context.body.variables[local].name
        preferred = "res" if local == RETURN_PLACE else identifier(name) if name else f"_{local}"
        if preferred.startswith(("fn_", "call_")) or preferred[0].isupper():
            preferred = f"v_{preferred}"
        return self._names.claim(("local", local), preferred)

    def register(self, local: Local) -> v.Variable:
        return self.variable(self._context.storage(local))

    def flag(self, join: BlockId) -> v.Variable:
        """Holds the number of the block from which a join was last entered."""
        return self._named(("flag", join), f"into_bb{join}", v.INT)

    def scratch(self, role: str, sort: v.Sort) -> v.Variable:
        """For use within one statement."""
        variable = self._named(("scratch", role), f"{role}$", sort)
        self.scratches.add(variable.name)
        return variable

    def variable(self, node: n.Node) -> v.Variable:
        """The address of a node that `has_variable`."""
        address = self.address(node)
        assert isinstance(address, v.Variable)
        return address

    def address(self, node: n.Node) -> v.Expression:
        if (address := self._addresses.get(node)) is None:
            address = self._addresses[node] = self._address(node)
            is_own = isinstance(address, v.Variable) and n.is_current(node)
            if is_own and isinstance(node, n.PlaceNode | n.ProjectionNode):
                self._locals[self.variable(node).name] = node.local
            elif isinstance(node, n.GhostNode) and node.role == "argument":
                self._operands.add(self.variable(node).name)
            elif isinstance(address, v.Variable) and isinstance(
                node, n.PlaceNode | n.ProjectionNode
            ):
                self.labelled.add(address.name)
        return address

    def _address(self, node: n.Node) -> v.Expression:
        if isinstance(node, n.PlaceNode) and not has_variable(node):
            type_ = type_of_whole(self._context, node)
            parent = self.address(n.PlaceNode(node.local, node.path[:-1], type_, node.label))
            return self._declarations.part(type_, node.path[-1], parent)
        if node in self._fixed:
            return self.address(self._fixed[node])
        if self._is_plain(node):
            assert isinstance(node, n.PlaceNode | n.ProjectionNode)
            return self._named(("local", node.local), self.stem(node.local))
        preferred = self._preferred_name(node)
        if not isinstance(node, n.RemoteNode) and node.label is not None:
            self._copies[preferred] = self._copies.get(preferred, 0) + 1
            preferred = f"{preferred}$old{self._copies[preferred]}"
        return self._named(node, preferred)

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

    def _preferred_name(self, node: n.Node) -> str:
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
                return self._preferred_name(self._context.lifetimes(local)[index][1]) + "$in"
            case n.FutureNode(region):
                return "caller$static" if region == STATIC else f"caller${region}"
            case n.ReadersNode(owner):
                return identifier(show(self.address(owner))) + "$readers"
            case n.GhostNode(role):
                return role
