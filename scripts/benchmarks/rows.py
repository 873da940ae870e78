"""The rows of the table. To add one, write a function here, and its works in `works`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib.util import find_spec

from .bench import Bench, Run
from .lines import Line, duration

Row = Callable[[Bench], Iterator[Line]]
ROWS: dict[str, Row] = {}


def row(function: Row) -> Row:
    ROWS[function.__name__] = function
    return function


def _replayed(bench: Bench, history: str, size: int) -> Run:
    bench.prepare(f"histories.{history}", size)
    return bench.run(f"kernel.{history}", size)


def _cube(bench: Bench) -> Run:
    return _replayed(bench, "cube", bench.size(small=2, usual=7, large=9))


def _tower(bench: Bench) -> Run:
    return _replayed(bench, "tower", bench.size(small=8, usual=1000, large=10_000))


def _faces(bench: Bench) -> int:
    return bench.size(small=1000, usual=100_000, large=1_000_000)


@row
def cube(bench: Bench) -> Iterator[Line]:
    ours = _cube(bench)
    work = f"A cube subdivided {ours.size} times ({ours.darts:,} darts)"
    yield Line(work, ours, "bmesh", bench.peer("bmesh.cube", ours), 1)
    yield Line(work, ours, "bmesh, all cuts in one call", bench.peer("bmesh.cube_at_once", ours))
    yield Line(work, ours, "the Subdivision modifier", bench.peer("modifier.cube", ours))
    yield Line(work, ours, "jerboapy", bench.peer("jerboapy.cube", ours), 1 / 15)


@row
def cells(bench: Bench) -> Iterator[Line]:
    levels = bench.size(small=2, usual=8, large=9)
    bench.prepare("histories.cube", levels)
    ours = bench.run("cells.count", levels)
    theirs = bench.run("cells.count_with_scipy", levels) if find_spec("scipy") else None
    if theirs:
        bench.same_files(ours, theirs, "cells")
    else:
        bench.missing["scipy"] = "it is not in this Python, and --here installs nothing"
    work = f"Count the cells of a cube subdivided {levels} times ({ours.darts:,} darts)"
    yield Line(work, ours, "scipy", theirs, 1)


@row
def menger(bench: Bench) -> Iterator[Line]:
    ours = _replayed(bench, "menger", bench.size(small=2, usual=3, large=4))
    work = f"Menger, {ours.size} levels ({ours.darts:,} darts)"
    yield Line(work, ours, "jerboapy", bench.peer("jerboapy.menger", ours), 1 / 30)


@row
def inference(bench: Bench) -> Iterator[Line]:
    ours = bench.run("inference.polycube", 5)
    work = f"Infer the (2,2,2) Menger polycube ({ours.darts:,} darts)"
    yield Line(work, ours, "its authors' report", ours._replace(seconds=0.1, memory=None))


@row
def replay(bench: Bench) -> Iterator[Line]:
    ours = _tower(bench)
    work = f"Load and replay {ours.size:,} stacked extrusions, cold"
    yield Line(work, ours, "bmesh", bench.peer("bmesh.tower", ours), 1 / 2)
    yield Line(work, ours, "jerboapy", bench.peer("jerboapy.tower", ours), 3)


@row
def change(bench: Bench) -> Iterator[Line]:
    for length, name in (("the square's size", "wider"), ("the first distance", "taller")):
        ours = bench.run(f"kernel.{name}", _tower(bench).size)
        theirs = bench.peer(f"bmesh.{name}", ours)
        yield Line(f"Change {length} in that history", ours, "bmesh's replay", theirs, 1 / 30)


@row
def scaling(bench: Bench) -> Iterator[Line]:
    long = _tower(bench)
    short = _replayed(bench, "tower", long.size // 4)
    for name, figure in (("Time", "seconds"), ("Memory", "memory"), ("File size", "file")):
        yield Line(
            f"{name} of {long.size:,} steps", long, f"{short.size:,} steps", short, 5, figure
        )


@row
def local(bench: Bench) -> Iterator[Line]:
    for name in ("add", "edit"):
        ours = bench.run(f"addon.{name}_inset", _faces(bench))
        work = f"{name.title()} an inset on {ours.size:,} faces, in Blender"
        yield Line(work, ours, "bmesh", bench.peer(f"bmesh.{name}_inset", ours), 1)


@row
def drag(bench: Bench) -> Iterator[Line]:
    copies = bench.size(small=1, usual=1, large=10)
    for name in ("temple", "chapel"):
        bench.prepare(f"histories.{name}", copies)
        ours = bench.run(f"addon.drag_{name}", copies)
        cold = bench.peer(f"addon.cold_{name}", ours)
        work, rate = f"Drag the {name}'s first length, in Blender", 1 / ours.seconds
        yield Line(work, ours, "a cold replay", cold, 1 / 10, remark=f"{rate:.0f} updates a second")


@row
def memory(bench: Bench) -> Iterator[Line]:
    ours = _cube(bench)
    darts = ours.darts or 1
    each = f"{ours.memory / darts:.0f} B a dart" if ours.memory else ""
    budget = ours._replace(memory=150 * darts)
    yield Line("Memory of the subdivided cube", ours, "150 B a dart", budget, 1, "memory", each)
    alone, ours = (_replayed(bench, name, _faces(bench)) for name in ("grid", "insets"))
    bench.peer("bmesh.insets", ours)
    work = f"Memory of {ours.size // 100:,} inset steps on {ours.size:,} faces"
    yield Line(work, ours, "the mesh alone", alone, 2, "memory")


@row
def sweep(bench: Bench) -> Iterator[Line]:
    rows = bench.size(small=10, usual=1000, large=10_000)
    one, two = (bench.run(f"sweeps.{name}", rows) for name in ("one_core", "two_cores"))
    bench.same_files(one, two, "csv")
    work = f"Sweep {rows:,} variants of the site"
    faster = f"{one.seconds / two.seconds:.2f} times as fast"
    yield Line(f"{work}, on two cores", two, "one core", one, 1 / 1.7, remark=faster)
    few = bench.run("sweeps.one_core", rows // 10)
    yield Line("Memory of that sweep, on one core", one, f"{few.size:,} rows", few, 1.1, "memory")


@row
def idle(bench: Bench) -> Iterator[Line]:
    bench.prepare("startup.enable", 0)  # Compiling to bytecode happens once, not at each start.
    start = bench.run("startup.blender", 1)
    yield Line("Enable the add-on", bench.run("startup.enable", 1), "importing `bpy`", start)
    objects = bench.size(small=2, usual=20, large=200)
    ours, bare = (bench.run(f"addon.{name}", objects) for name in ("watched", "unwatched"))
    work = f"Update another object, beside {objects:,} histories"
    added = f"{duration(ours.seconds - bare.seconds)} added"
    yield Line(work, ours, "the add-on disabled", bare, remark=added)
