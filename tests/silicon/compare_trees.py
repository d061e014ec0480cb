"""Run as a program: says whether a file's text and the steps for its tree give Silicon the same."""

import json
import sys

import jpype

from viper_encoder.silicon.jvm import Silicon


def items(sequence):
    return list(jpype.JClass("scala.jdk.javaapi.CollectionConverters").asJava(sequence))


def lines(node):
    """Of the statements and clauses at or below the node, which are what errors point at."""
    kind = str(node.getClass().getSimpleName())
    below = {
        "Program": lambda: items(node.methods()),
        "Method": lambda: items(node.pres()) + items(node.posts()) + items(node.body().toList()),
        "Seqn": lambda: items(node.ss()),
        "If": lambda: [node.thn(), node.els()],
        "Package": lambda: [node.proofScript()],
        "Label": lambda: items(node.invs()),
    }.get(kind, list)()
    own = [] if kind in ("Program", "Seqn") else [int(node.pos().line())]
    return own + [line for each in below for line in lines(each)]


if __name__ == "__main__":
    plan, path, *trees = json.load(sys.stdin)
    jpype.startJVM(plan["library"], *plan["options"], classpath=[plan["jar"]])
    silicon = Silicon(plan["profiles"]["quick"], sys.stderr.fileno())
    parsed = silicon.read(path, "quick", None).get()
    for tree in trees:
        built = silicon.read(path, "quick", tree).get()
        print(built.equals(parsed) and lines(built) == lines(parsed), flush=True)
    jpype.JClass("java.lang.System").exit(0)
