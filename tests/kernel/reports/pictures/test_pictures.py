"""Pictures that are drawn without Blender."""

import zlib

import numpy as np
import pytest

import spolia
from spolia.kernel.history.result import Faces
from spolia.kernel.reports.pictures import raster
from spolia.kernel.reports.pictures.camera import Camera
from spolia.kernel.reports.pictures.png import encode_png
from spolia.kernel.reports.pictures.shader import Shot


@pytest.mark.parametrize("batch", [3, 1 << 20])
def test_a_concave_face_and_one_that_passes_through_it(batch, monkeypatch):
    monkeypatch.setattr(raster, "_BATCH", batch)
    fork = [(x, y, 0) for x, y in [(0, 0), (1, 0), (1, 2), (3, 2), (3, 0), (4, 0), (4, 3), (0, 3)]]
    ramp = [(-2, 1, -4), (9, 1, 7), (9, 9, 7), (-2, 9, -4)]
    faces = Faces(np.arange(12), np.array([0, 8, 12]))
    seen, _ = raster.rasterise(np.array(fork + ramp, float), faces, 4, 4)
    assert seen.tolist() == [[0, -1, -1, 0], [0, 1, 1, 1], [0, 0, 1, 1], [1, 1, 1, 1]]


def picture(model):
    result = model.evaluate()
    return Shot(Camera.fit_to([result.positions], 60, 40), result).shade(result.colors)


def test_survey_coordinates_give_the_same_picture():
    near, far = spolia.Model(), spolia.Model()
    near.add("box", size=(1, 2, 0.5))
    far.add("box", size=(1, 2, 0.5), at=(512_000, 6_400_000, 200))
    pixels = picture(near)
    assert np.array_equal(pixels, picture(far))
    assert (pixels[0] == 255).all() and (pixels[20, 30] < 255).all()


def test_nothing_is_a_white_picture():
    data = encode_png(picture(spolia.Model()))
    assert zlib.decompress(data[data.index(b"IDAT") + 4 : -16]) == (b"\0" + b"\xff" * 180) * 40
