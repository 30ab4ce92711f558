"""The shipped views' images."""
import numpy
import pytest

import support
from insitu_support import SWIRL, drawn, frames, pixels, small

pytestmark = pytest.mark.paraview

VIEWS = ("q_criterion", "slice", "streamlines", "volume", "mesh", "vortex_breakdown")
SETTINGS = {**small(*VIEWS), "view slice.origin": "0, 0, 0", "view streamlines.seeds": 12,
            "time.end": 0.002}


def colourful(image):
    """Where an image shows a colour map, and not grey lines or letters, left of the colour bar."""
    return (numpy.ptp(image, axis=2) > 50)[:, :int(0.85 * image.shape[1])]


@pytest.fixture(scope="module")
def swirl(module_whorl):
    """The folders of one case with all views, by rank count."""
    case = module_whorl.write("swirl.ini", SWIRL)
    for ranks in (1, 2, 3):
        result = module_whorl("run", case, "--output", ranks, ranks=ranks, settings=SETTINGS)
        assert "switched off" not in result.output and not result.stderr, result.output
    return {ranks: module_whorl.folder / str(ranks) for ranks in (1, 2, 3)}


def test_every_shipped_view_is_tested():
    assert {path.stem for path in support.SCRIPTS.glob("*.py")} == {*VIEWS, "whorl_view"}


@pytest.mark.parametrize("name", VIEWS)
def test_a_view_shows_the_flow_a_colour_bar_and_the_time(swirl, name):
    images = {step: pixels(path) for step, path in frames(swirl[1], name).items()}
    assert list(images) == [0, 2]
    for image in images.values():
        assert image.shape == (136, 240, 3)
        assert colourful(image).sum() > 100
        assert len(numpy.unique(image[40:96, 218], axis=0)) > 30
        assert not drawn(image)[:, 0].any() and not drawn(image)[[0, -1]].any()
    assert (images[0][:18, :50] != images[2][:18, :50]).any()
    assert (images[0][:, 210:] == images[2][:, 210:]).all(), "the colour bar has changed"


@pytest.mark.parametrize("ranks", [2, 3])
@pytest.mark.parametrize("name", VIEWS)
def test_a_view_looks_alike_on_any_rank_count(swirl, name, ranks):
    one, several = (pixels(frames(swirl[count], name)[2]) for count in (1, ranks))
    different = abs(one - several).max(axis=2) > 40
    assert different.sum() <= 0.05 * colourful(one).sum()


def test_rendering_leaves_the_solution_alone(module_whorl, swirl):
    module_whorl("run", "swirl.ini", "--output", "bare", ranks=2, settings={"time.end": 0.002})
    bare = (module_whorl.folder / "bare/history.csv").read_bytes()
    assert bare == (swirl[2] / "history.csv").read_bytes()
    assert bare.count(b"\n") >= 3


def test_render_repeats_the_last_frame_from_the_checkpoint(module_whorl, swirl):
    before = sorted((swirl[2] / "frames").iterdir())
    said = module_whorl("render", swirl[2], "--script", "q_criterion").stdout
    assert "step 2," in said and f"{swirl[2]}/render" in said
    again = pixels(frames(swirl[2], "q_criterion", "render")[2])
    assert (again == pixels(frames(swirl[1], "q_criterion")[2])).mean() > 0.999
    assert sorted((swirl[2] / "frames").iterdir()) == before


CYLINDER = """
    [mesh]
    type = cylinder
    radius = 1
    height = 2
    [flow]
    model = incompressible
    viscosity = 0.01
    [space]
    degree = 5
    [time]
    end = 1e-6
    [initial]
    velocity = -y, x, 0
    [boundary default]
    type = wall
    velocity = -y, x, 0
    [catalyst]
    scripts = disc, close, q_criterion
    [view disc]
    script = slice
    size = 400, 300
    [view close]
    script = slice
    size = 200, 200
    field = velocity_y
    range = -0.1, 0.1
    colormap = grayscale
    camera = 0.1, 0, 5
    focus = 0.1, 0, 1
    zoom = 8
    every = 7
"""


@pytest.fixture(scope="module")
def cylinder(module_whorl):
    module_whorl("run", module_whorl.write("cylinder.ini", CYLINDER))
    return module_whorl.folder / "cylinder.out"


def test_the_cylinder_renders_round(cylinder):
    inside = drawn(pixels(frames(cylinder, "disc")[0]))
    inside[:, 352:] = inside[:50, :75] = False
    rows, columns = numpy.nonzero(inside)
    radius = numpy.hypot(rows - rows.mean(), columns - columns.mean()).max()
    assert radius > 100
    # With straight edges between the cells' corners it would be 0.90.
    assert inside.sum() / (numpy.pi * radius**2) > 0.98


def test_a_section_sets_field_range_colours_and_camera(cylinder):
    image = pixels(frames(cylinder, "close")[0])
    assert image.shape == (200, 200, 3)
    row = image[100, :170]
    # The field is x, so the middle of the image is at the top of the range.
    assert numpy.ptp(row, axis=1).max() <= 2
    assert (row[102:] >= 250).all()
    assert (numpy.diff(row[40:98:4, 0]) > 0).all()


def test_frames_are_full_size_by_default(cylinder):
    assert pixels(frames(cylinder, "q_criterion")[0]).shape == (720, 1280, 3)


def test_a_restart_continues_frames_and_colour_ranges(whorl):
    # The flow slows down to a tenth, so a range that was forgotten would shrink.
    settings = {**small("slice"), "initial.velocity": "1, 0, 0", "flow.force": "-150, 0, 0"}
    case = whorl.write("case.ini", SWIRL)
    whorl("run", case, "--output", "straight", settings={**settings, "time.end": 0.006})
    whorl("run", case, "--output", "parts", settings=settings)
    folder = whorl.folder / "parts/frames"
    for left_by_a_kill in ("slice_00000005.png", "slice_00000008.png", ".slice_00000009.png.part"):
        (folder / left_by_a_kill).write_bytes(b"broken")
    (folder / "mine.png").write_bytes(b"the user's")
    whorl("run", case, "--output", "parts", "--restart", settings={**settings, "time.end": 0.006})
    straight = {path.name: path.read_bytes() for path in whorl.folder.glob("straight/frames/*")}
    assert len(straight) == 4
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {
        **straight, "mine.png": b"the user's"}
    whorl("run", case, "--output", "parts", "--overwrite")
    assert [path.name for path in folder.iterdir()] == ["mine.png"]
