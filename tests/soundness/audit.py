"""Finds all that a core proof takes on trust, other than a proper instance of a trusted rule.

It shares no code with the filling of templates. It matches a template against a declaration to
recover what is in the holes, and then holds that to what the rule's reason claims.
"""

from collections import Counter

from pcg.mir import statements as s
from pcg.mir.uses import successors_of
from silver_templates import rules
from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver import trees
from viper_encoder.silver.parser import parse_program, parse_statements
from viper_encoder.silver.printer import show

PLACE, VALUE, TARGET = map(v.Variable, ("place", "value", "target"))
TEXTS = {rule.name: rule.text for rule in rules()}


def is_hole(node):
    return isinstance(node, v.Variable | v.Binding) and node.name.startswith("$")


def matches(template, actual, holes):
    """Each way to fill the holes so that two sequences are equal. A hole takes any stretch."""
    if not template:
        yield from [] if actual else [holes]
    elif is_hole(first := template[0]):
        for stop in range(len(actual) + 1):
            if holes.get(first.name[1:], actual[:stop]) == actual[:stop]:
                filled = holes | {first.name[1:]: actual[:stop]}
                yield from matches(template[1:], actual[stop:], filled)
    elif actual:
        for filled in matches_one(first, actual[0], holes):
            yield from matches(template[1:], actual[1:], filled)


def matches_one(template, actual, holes):
    match template, actual:
        case v.Operation(Op.WAND | Op.IMPLIES, (a, b)), v.Operation(template.operator, (c, d)):
            for filled in matches(v.conjuncts(a), v.conjuncts(c), holes):
                yield from matches(v.conjuncts(b), v.conjuncts(d), filled)
        case v.Binding(name, v.Sort("$sort")), v.Binding() if name == actual.name:
            yield holes
        case _ if template == actual:
            yield holes


def outline(method):
    """The signature and contract as one sequence."""

    def flat(clauses):
        return [each for clause in clauses for each in v.conjuncts(clause.assertion)]

    signature = (*method.parameters, "returns", *method.results)
    return (*signature, "requires", *flat(method.requires), "ensures", *flat(method.ensures))


def resource(assertion):
    """The name of its predicate or field, its address, and its amount. All None if it is none."""
    match assertion:
        case v.Operation(Op.PARTIAL_ACCESS, (inner, amount)):
            return (*resource(v.access(inner))[:2], amount)
        case v.Operation(Op.ACCESS, (v.FieldAccess(address, name),)) | v.Application(
            name, (address,)
        ):
            return name, address, v.WRITE
    return None, None, None


def whole(assertions, address):
    """The name of the one whole, initialised resource at the address that the assertions are."""
    name, at, amount = resource(assertions[0]) if len(assertions) == 1 else (None,) * 3
    return name if (at, amount) == (address, v.WRITE) and name != "Uninit" else None


def memory(assertions, address):
    return name if (name := whole(assertions, address)) != "Borrows" else None


def one_each(assertions, parameters):
    """Whether there is one resource for each address among the parameters, and nothing else."""
    addresses = [each.variable for each in parameters if each.sort == v.REF]
    return [resource(each)[1] for each in assertions] == addresses


def is_whole(assertion):
    return resource(assertion)[2] == v.WRITE


def is_set(assertion):
    return resource(assertion)[0] == "Borrows"


def sides(wand):
    return map(v.conjuncts, wand.operands)


def is_wand(assertion):
    return isinstance(assertion, v.Operation) and assertion.operator is Op.WAND


class Audit:
    def __init__(self, proof, body):
        self.proof, self.body = proof, body
        self.declared = {each.name: each for each in proof.unit.declarations}

    def findings(self):
        found = [show(each) for each in self.proof.unit.declarations if not self.declaration(each)]
        found += [each.name for each in self.proof.unit.methods if not self.is_proved(each)]
        previous = []
        for point, statement in self.proof.unit.statements():
            origin = self.proof.origin(point.method, self.proof.line_of(point))
            if isinstance(statement, v.Inhale) and not self.inhale(
                statement, previous, origin.location
            ):
                found.append(show(statement))
            previous.append(statement)
        return found

    def is_proved(self, method):
        return isinstance(method, v.Method) and method.body is not None

    def declaration(self, node):
        match node:
            case v.Field() | v.Predicate() | v.Domain(axioms=()):
                return True
            case v.Method(rule=rule) if hasattr(self, f"rule_{rule}"):
                (template,) = parse_program(TEXTS[rule])
                fillings = matches(outline(template), outline(node), {})
                return any(getattr(self, f"rule_{rule}")(**holes) for holes in fillings)
        return False

    def inhale(self, statement, previous, location):
        if statement.rule not in ("panic", "downcast"):
            return False
        (template,) = parse_statements(TEXTS[statement.rule])
        for holes in matches((template.assertion,), (statement.assertion,), {}):
            return self.stand_in(previous, **holes) if holes else self.may_stop(location)
        return False

    def stand_in(self, previous, parts):
        """The parts that the predicate just unfolded may hold, once those have been given up."""
        match previous[-2:]:
            case [v.Unfold(unfolded), v.Exhale(exhaled)]:
                name, address, _ = resource(unfolded)
                body = trees.substitute(self.declared[name].body, {"self": address})
                optional = [each for each in v.conjuncts(body) if not is_whole(each)]
                wholes = v.conjoin(v.access(each.operands[0]) for each in optional)
                return (exhaled, v.conjoin(parts)) == (v.conjoin(optional), wholes)
        return False

    def may_stop(self, location):
        """Nothing follows in the MIR, but for unwinding and blocks that are `unreachable`."""
        if location is None:
            return False
        statement = self.body.statement(location)
        if not isinstance(statement, s.Terminator) or isinstance(statement, s.Return):
            return False
        ends = (self.body.blocks[target].statements[-1] for target in successors_of(statement))
        return all(isinstance(end, s.Unreachable) for end in ends)

    def rule_allocate(self):
        return True

    rule_no_borrows = rule_unknown = rule_allocate

    def rule_weaken(self, place):
        return memory(place, PLACE)

    rule_fill = rule_abandon = rule_weaken

    def rule_take(self, place, value):
        return memory(place, PLACE) and memory(place, PLACE) == memory(value, VALUE)

    rule_put = rule_take

    def rule_copy(self, place, value):
        return len(place) == 1 and resource(place[0])[:2] == (memory(value, VALUE), PLACE)

    def rule_spread(self, parts):
        """Exactly the parts that one predicate has."""
        wanted = [resource(each) for each in parts]
        for domain in self.declared.values():
            if isinstance(domain, v.Domain):
                addresses = [v.apply(f.name, PLACE) for f in domain.functions if f.sort == v.REF]
                if wanted == [("Uninit", address, v.WRITE) for address in addresses]:
                    return True
        return False

    rule_vacate = rule_spread

    def rule_build(self, parameters, operands, value):
        return (
            memory(value, VALUE) and one_each(operands, parameters) and all(map(is_whole, operands))
        )

    def rule_borrow(self, parameters, sources, target):
        """Memory that may be written comes only from the whole of some memory, or from a set."""
        if not (whole(target, TARGET) and sources and one_each(sources, parameters)):
            return False
        places = [each for each in sources if not is_set(each)]
        return is_set(target[0]) or not places or any(map(is_whole, places))

    def rule_deref(self, parameters, sets, target):
        return memory(target, TARGET) and one_each(sets, parameters) and all(map(is_set, sets))

    rule_detach = rule_deref

    def rule_relay(self, parameters, bounds, resources):
        amounts = [each.variable for each in parameters if each.sort == v.PERM]
        is_bounded = list(bounds) == [v.at_least(each, v.NO_PERMISSION) for each in amounts]
        return is_bounded and one_each(resources, parameters)

    def rule_call(self, parameters, results, given, received):
        """Nothing is duplicated: what is given comes back at most once, now or through a wand."""
        if not one_each(given, parameters):
            return False
        fresh = [each.variable for each in results]
        wands = [each for each in received if is_wand(each)]
        gained = [each for each in received if not is_wand(each)]
        gained += [each for wand in wands for each in list(sides(wand))[1]]
        awaited = [each for wand in wands for each in next(sides(wand))]
        old = Counter(each for each in gained if resource(each)[1] not in fresh)
        new = Counter(resource(each)[1] for each in gained if resource(each)[1] in fresh)
        return (
            old <= Counter(given)
            and set(new.values()) <= {1}
            and all(resource(each)[1] in fresh for each in awaited)
        )
