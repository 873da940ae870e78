from itertools import count
from types import SimpleNamespace

import bpy
import pytest
from blender_fixtures import forget_file, internal, measure, model_of
from sidebar_text import Layout


@pytest.mark.parametrize(
    ("given", "options", "written", "start"),
    [
        ("nef é.json", {}, "nef é.json", "{"),
        ("nave.txt", {}, "nave.txt", "1-square"),
        ("nave", {}, "nave.json", "{"),
        ("nave.json", {"format": "LISTING"}, "nave.txt", "1-square"),
    ],
)
def test_an_export_is_imported_with_its_history(box, tmp_path, given, options, written, start):
    bpy.ops.spolia.export_model(filepath=str(tmp_path / given), **options)
    assert start in (tmp_path / written).read_text("utf-8")
    bpy.ops.spolia.import_model(filepath=str(tmp_path / written))
    imported = bpy.context.object
    assert imported.name == written.split(".")[0] and measure(imported) == (6, 1, 1)
    assert model_of(imported).dumps() == model_of(box).dumps()


def test_an_export_holds_what_was_just_done_by_hand(spolia, box, tmp_path):
    bpy.ops.mesh.poke()
    bpy.ops.spolia.export_model(filepath=str(tmp_path / "poked.json"))
    assert len(spolia.load(tmp_path / "poked.json").evaluate().faces) == 9


def test_dropped_files_are_imported_all_or_none(spolia, tmp_path):
    for name, text in (("a.txt", "1-square()"), ("b.listing", "1-box()"), ("c.txt", "1-sqare()")):
        (tmp_path / name).write_text(text)

    def drop(*names):
        bpy.ops.spolia.import_model(directory=str(tmp_path), files=[{"name": n} for n in names])

    with pytest.raises(RuntimeError, match=r"c\.txt.*sqare"):
        drop("a.txt", "c.txt")
    with pytest.raises(RuntimeError, match=r"missing\.txt"):
        drop("missing.txt")
    assert not bpy.data.objects
    drop("a.txt", "b.listing")
    assert sorted(obj.name for obj in bpy.context.selected_objects) == ["a", "b"]
    handler = internal("addon.ui.file_menus").SPOLIA_FH_models
    assert handler.is_registered and ".listing" in handler.bl_file_extensions


def test_an_export_to_a_bad_place_is_reported(box, tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(RuntimeError, match=r"nave\.json"):
        bpy.ops.spolia.export_model(filepath=str(tmp_path / "file" / "nave.json"))


def test_the_file_menu_has_the_entries(spolia):
    layout = Layout(bpy.context)
    for menu in (bpy.types.TOPBAR_MT_file_import, bpy.types.TOPBAR_MT_file_export):
        for draw in menu.draw._draw_funcs:
            if draw.__module__ == internal("addon.ui.file_menus").__name__:
                draw(SimpleNamespace(layout=layout), bpy.context)
    assert len(layout.shown) == 4


@pytest.mark.parametrize("example", ["TEMPLE", "CHAPEL", "LISTING1"])
def test_an_example_opens_whole(spolia, example):
    bpy.ops.spolia.open_example(example=example)
    reports = internal("addon.store.storage").read_reports(bpy.context.object.data).values()
    assert measure(bpy.context.object)[1] > 0 and not any(each.is_trouble for each in reports)


@pytest.mark.parametrize(("seconds", "shown"), [(0, []), (1, ["begin", "update", "end"])])
def test_only_long_work_shows_progress(spolia, box, monkeypatch, seconds, shown):
    progress, calls, clock = internal("addon.base.progress"), [], count()
    manager = SimpleNamespace(
        progress_begin=lambda *_: calls.append("begin"),
        progress_update=lambda _: calls.append("update"),
        progress_end=lambda: calls.append("end"),
    )
    monkeypatch.setattr(progress, "_window_manager", lambda: manager)
    monkeypatch.setattr(progress, "monotonic", lambda: seconds * next(clock))
    forget_file()
    bpy.ops.spolia.rebuild()
    assert list(dict.fromkeys(calls)) == shown and calls.count("begin") == calls.count("end")
