import contextlib
import gc
import threading

import numpy as np
import pytest

from pysync import Circle, Draw, Fill, Frame, Mesh, Pass, PysyncError, Sprite, Text, Texture, per_instance, vec4
from tests.graphics.support import Screen, at, live_objects, object_counts, paint, place, quad, show

EDITED = """
@shader
def edited(px: Pixel, picture: Texture) -> vec3:
    return picture.sample(px.uv).rgb * 0 + {} / 255
"""


def everything(number=0):
    """One of each kind of thing, some of which differ with the number."""
    tinted = paint.bind(color=per_instance([vec4(number)]))
    trail = Pass(Draw(quad(z=number / 1000), place, tinted), Sprite(Pass.previous, (0, 0)), mipmaps=True)
    blurred = Pass(Fill(show.bind(picture=trail)), scale=0.5, dtype="float16")
    return [Sprite(blurred, (4, 4)), Draw(Mesh.sphere(), place, paint), Circle((4, 4), 2), Text("Hi", (0, 0))]


def made(screen):
    renderer = screen.renderer
    uploads, targets = renderer.uploads, renderer.targets
    caches = renderer.programs.cache, uploads.textures, uploads.buffers, targets.cache, targets.mesh_targets
    return sum(cache.made for cache in caches)


def test_the_count_is_flat_over_200_reloads_and_failed_ones(screen, load):
    counts = []
    for number in range(201):
        fails = number % 4 == 1
        edited = load(EDITED.format("misspelt" if fails else number)).edited
        frame = Frame(everything(number), Fill(edited.bind(picture=Texture([[float(number)]]))))
        with pytest.raises(PysyncError) if fails else contextlib.nullcontext():
            assert at(screen.draw(frame), 0, 0)[0] == number
        if number in (4, 200):
            counts.append(live_objects())
    assert counts[0] == counts[1]


def test_the_count_is_flat_while_every_frame_fails(screen):
    counts = []
    for number in range(50):
        with pytest.raises(PysyncError, match="no such file"):
            screen.draw(Frame(everything(number), Sprite(Texture(f"missing{number}.png"), (0, 0))))
        if number in (2, 49):
            counts.append(live_objects())
    assert counts[0] == counts[1]


def test_the_count_is_flat_over_200_resizes(screen):
    counts = []
    for number in range(201):
        assert screen.draw(Frame(everything()), (8 + number, 209 - number)).shape == (209 - number, 8 + number, 4)
        if number in (1, 200):
            counts.append(live_objects())
    assert counts[0] == counts[1]


def test_a_frame_written_afresh_makes_nothing_new(screen):
    screen.draw(Frame(everything()))
    before = made(screen)
    for _ in range(3):
        screen.draw(Frame(everything()))
    assert made(screen) == before
    assert Mesh.sphere().indices is Mesh.sphere().indices


def test_things_that_take_turns_stay_on_the_gpu(screen, load):
    pictures = [Texture(np.full((2, 2), number / 9)) for number in range(6)]
    shaders = [load(EDITED.format(number)).edited for number in range(2)]
    rounds = []
    for _ in range(3):
        for number, picture in enumerate(pictures):
            screen.draw(
                Frame(Fill(shaders[number % 2].bind(picture=picture)), Draw(Mesh.cube(1 + number), place, paint))
            )
        rounds.append(made(screen))
    assert rounds[1] == rounds[2]


def test_what_is_no_longer_drawn_is_freed(screen):
    screen.draw(Frame(everything(), Sprite(Texture([[1.0]]), (0, 0))))
    assert all(count for kind, count in object_counts(screen.renderer).items() if kind != "node memory")
    for _ in range(125):
        screen.draw(Frame())
    counts = object_counts(screen.renderer)
    assert (counts["textures"], counts["buffers"], counts["vertex arrays"], counts["targets"]) == (1, 0, 0, 0)


def test_objects_are_freed_by_release_and_never_by_another_threads_collector():
    before, screen = live_objects(), Screen()
    screen.draw(Frame(everything()))
    drawn = live_objects()
    collector = threading.Thread(target=gc.collect)
    collector.start()
    collector.join()
    assert screen.context.gc_mode is None and live_objects() == drawn != before
    screen.close()
    assert live_objects() == before
