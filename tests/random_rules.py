"""Random rule files: drawn from nothing, or mutated from the rules that ship."""

from dataclasses import dataclass

from spolia.kernel.base.errors import RuleError
from spolia.kernel.rules.board import Event, derive_board
from spolia.kernel.rules.checker import check_rule
from spolia.kernel.rules.index_tables import CompiledRule
from spolia.kernel.rules.library import RULES
from spolia.kernel.rules.rule import Pattern, Rule

DIMENSIONS = range(4)
SMALL = [r for r in RULES.values() if len(r.right.labels) <= 10 and not CompiledRule(r).no_mesh]


@dataclass
class Side:
    labels: dict
    arcs: dict

    def copy(self):
        return Side({node: list(label) for node, label in self.labels.items()}, dict(self.arcs))

    def has(self, node, i):
        return i in self.labels[node] or (node, i) in self.arcs

    def join(self, near, i, far):
        self.arcs[near, i], self.arcs[far, i] = far, near

    def pattern(self, hooks=()):
        return Pattern({n: tuple(label) for n, label in self.labels.items()}, self.arcs, hooks)

    def text(self, hooks=()):
        nodes = [
            f"{node}<{','.join(map(str, label)).replace('None', '_')}>{'*' * (node in hooks)}"
            for node, label in self.labels.items()
        ]
        return " ".join(nodes + [f"{a}-{i}-{b}" for (a, i), b in self.arcs.items() if a <= b])


def _fresh_left(chance):
    orbit = [i for i in DIMENSIONS if chance.random() < 0.6]
    chance.shuffle(orbit)
    hooks = ("a", "b")[: chance.choice((1, 1, 1, 2))]
    left = Side({hook: list(orbit) for hook in hooks}, {})
    for i in (i for i in DIMENSIONS if i not in orbit and chance.random() < 0.7):
        is_loop = chance.random() < (0.05, 0.05, 0.3, 0.9)[i]
        for node in [node for node in left.labels if not left.has(node, i)]:
            far = node if is_loop else f"{node}{i}"
            kept = [k if k is not None and abs(k - i) > 1 else None for k in left.labels[node]]
            left.labels.setdefault(far, kept)
            left.join(node, i, far)
    return left, hooks


def _rewire(right, chance):
    """Draw one dimension's links anew on some nodes."""
    i = chance.choice(DIMENSIONS)
    having = [node for node in right.labels if right.has(node, i)]
    chosen = chance.sample(having, min(len(having), chance.choice((1, 2, 4, 99))))
    free = list(dict.fromkeys(chosen + [right.arcs.get((node, i), node) for node in chosen]))
    for node in free:
        right.arcs.pop((node, i), None)
        right.labels[node] = [None if k == i else k for k in right.labels[node]]
    while free:
        label = right.labels[node := free.pop()]
        if None in label and chance.random() < 0.5:
            label[chance.choice([slot for slot, k in enumerate(label) if k is None])] = i
        else:
            right.join(node, i, free.pop(0) if free and chance.random() < 0.8 else node)


def _double(right, chance):
    """Add a twin of each node, and join the two across their loops of one dimension."""
    if len(right.labels) > 8:
        return
    twin = {node: f"{node}t{len(right.labels)}" for node in right.labels}
    right.labels |= {twin[node]: list(right.labels[node]) for node in twin}
    right.arcs |= {(twin[node], i): twin[far] for (node, i), far in right.arcs.items()}
    across = chance.choice(DIMENSIONS)
    for node, other in twin.items():
        if right.arcs.get((node, across)) == node:
            right.join(node, across, other)
        for i in DIMENSIONS:
            if not right.has(other, i):
                right.join(other, i, other)


def _cut(right, chance):
    """Put a new node into an implicit arc."""
    node = chance.choice(list(right.labels))
    label, new = right.labels[node], f"c{len(right.labels)}"
    if (i := chance.choice(label or [None])) is None or new in right.labels:
        return
    right.labels[new] = [k if k is not None and abs(k - i) > 1 else None for k in label]
    right.labels[new][label.index(i)] = chance.choice((abs(i - 1), min(i + 1, 3)))
    label[label.index(i)] = None
    right.join(node, i, new)
    for k in DIMENSIONS:
        if not right.has(new, k):
            right.join(new, k, new)


def _turn(right, chance):
    """Swap two dimensions on every node, as a dual does."""
    i, j = chance.sample(DIMENSIONS, 2)
    swap = chance.choice(({i: j, j: i}, {0: 2, 2: 0}, {0: 3, 1: 2, 2: 1, 3: 0}))
    right.labels = {n: [swap.get(k, k) for k in label] for n, label in right.labels.items()}
    right.arcs = {(node, swap.get(k, k)): far for (node, k), far in right.arcs.items()}


def _drop(right, chance):
    gone = chance.choice(list(right.labels))
    del right.labels[gone]
    right.arcs = {(n, i): n if f == gone else f for (n, i), f in right.arcs.items() if n != gone}


def _mutated(right, chance):
    right = right.copy()
    for _ in range(chance.randint(1, 2)):
        if right.labels:
            chance.choice((_rewire, _rewire, _rewire, _double, _cut, _turn, _drop))(right, chance)
    return right


def _is_sound(rule, for_meshes):
    try:
        check_rule(rule)
    except RuleError:
        return False
    return not (for_meshes and CompiledRule(rule).no_mesh)


def _values(left, hooks, right, chance):
    """Return lines that give the needed positions, and some values and declarations more."""
    rule, lines = Rule("r", left.pattern(hooks), right.pattern()), []
    for number, entry in enumerate(derive_board(rule, (1, 2, 3)).entries):
        needed = entry.event is Event.CREATION or entry.may_merge
        if entry.event is not Event.DELETION and (needed or chance.random() < 0.2):
            node = chance.choice(list(left.labels) or [None])
            reads = (f"{node}.position", f"middle(position<0,1>({node}))", f"normal({node}@0)")
            value = f"({number}, {number % 2}, 0) / 7" + f" + {chance.choice(reads)}" * bool(node)
            lines.append(f'position.{chance.choice(entry.nodes)} = "{value}"')
    for key in ("color", "age", "cap", "face_pieces", "edge_pieces"):
        nodes = [
            node for node in right.labels if key in ("color", "age") or node not in left.labels
        ]
        if nodes and hooks and chance.random() < 0.15:
            node = chance.choice(nodes)
            values = {"color": f'.{node} = "(0, 1, 0)"', "age": f'.{node} = "{hooks[0]}.age + 1"'}
            lines.append(key + values.get(key, f' = "{node}"'))
    orbit = [i for i in DIMENSIONS if chance.random() < 0.5]
    return [*lines, "[[embedding]]", 'name = "age"', f"orbit = {orbit}", "default = 0"]


def random_rule(chance, *, for_meshes=False):
    """Return a file with the rule `r`. It wanders among sound rules, and may end on any."""
    if chance.random() < 0.5:
        left, hooks = _fresh_left(chance)
        right = left.copy()
    else:
        known = chance.choice(SMALL)
        left, right = (Side(each.labels, each.arcs).copy() for each in (known.left, known.right))
        hooks = known.left.hooks
        whole = [node for node, label in right.labels.items() if None not in label]
        if whole and chance.random() < 0.25:
            left, right, hooks = right, left, (chance.choice(whole),)
    for _ in range(chance.choice((0, 10, 40))):
        other = _mutated(right, chance)
        rule = Rule("r", left.pattern(hooks), other.pattern(), internal=True)
        if other.labels and _is_sound(rule, for_meshes):
            right = other
    if chance.random() < (0.15 if for_meshes else 0.4):
        right = _mutated(right, chance)
    head = ["[[rule]]", 'name = "r"', f'left = "{left.text(hooks)}"', f'right = "{right.text()}"']
    return "\n".join(head + _values(left, hooks, right, chance))
