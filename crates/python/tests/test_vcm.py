"""Tests of the installed module. $VCM names the binary that it must agree with."""

import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import unittest
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import vcm

SCENE = Path(__file__).resolve().parents[3] / "tests/cli/data/scene.json"
BINARY = os.path.abspath(shutil.which(os.environ.get("VCM", "vcm")) or "vcm")
SQUARE = vcm.Mesh(
    [[-1, 0, -1], [1, 0, -1], [1, 0, 1], [-1, 0, 1]], [[0, 1, 2], [0, 2, 3]], uvs=[[0, 0], [1, 0], [1, 1], [0, 1]]
)
# A glowing picture that fills the view.
SCREEN = {
    "camera": {"position": [0, -1, 0], "look_at": [0, 0, 0], "fov": 80},
    "objects": [
        {
            "shape": {"type": "mesh", "file": "square"},
            "emission": {"radiance": {"type": "image", "file": "picture", "nearest": True}},
        }
    ],
}


def mean_of_seed(seed: int) -> float:
    return float(vcm.render(SCENE, iterations=1, seed=seed).mean())


class Tests(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def command(self, *arguments: object) -> str:
        return subprocess.check_output([BINARY, "-q", *map(str, arguments)], cwd=self.folder, text=True)

    def test_pixels_are_the_command_lines(self) -> None:
        self.command("render", SCENE, "--iterations=5", "--resolution=40x30", "--seed=2", "-o", "a.pfm")
        # PFM rows run from the bottom up.
        expected = np.frombuffer((self.folder / "a.pfm").read_bytes()[-40 * 30 * 12 :], "<f4").reshape(30, 40, 3)[::-1]
        for scene in (SCENE, str(SCENE), json.loads(SCENE.read_text()), vcm.Scene(SCENE)):
            image = vcm.render(scene, iterations=5, resolution=np.array([40, 30]), seed=np.int64(2), threads=3)
            self.assertEqual((image.shape, image.dtype, image.flags.writeable), ((30, 40, 3), np.float32, True))
            self.assertEqual(image.tobytes(), expected.tobytes())

    def test_steps_layers_and_checkpoints_are_the_command_lines(self) -> None:
        self.command("render", SCENE, "--iterations=2", "--layers=depth", "--checkpoint=a.ckpt")
        renderer = vcm.Renderer(SCENE, layers=["depth"], resume=self.folder / "a.ckpt")
        renderer.step()
        renderer.step(2)
        renderer.write(self.folder / "ours.exr")
        self.command("render", SCENE, "--iterations=5", "--layers=depth", "-o", "theirs.exr")
        self.assertEqual((self.folder / "ours.exr").read_bytes(), (self.folder / "theirs.exr").read_bytes())
        self.assertEqual([row["iteration"] for row in renderer.statistics()["history"]], [3, 4, 5])
        self.assertTrue(3 < renderer.layer("depth")[6, 8, 0] < 5)

    def test_shards_combine(self) -> None:
        for index in (1, 2):
            renderer = vcm.Renderer(SCENE, shard=(index, 2))
            renderer.step(3)
            renderer.save(self.folder / f"{index}.ckpt")
        self.command("combine", "1.ckpt", "2.ckpt", "-o", "a.exr")
        np.testing.assert_allclose(vcm.read_image(self.folder / "a.exr"), vcm.render(SCENE, iterations=6), rtol=1e-5)

    def test_meshes_and_textures_come_from_arrays(self) -> None:
        picture = np.array([[[1, 0, 0], [0, 1, 0]], [[0, 0, 1], [1, 1, 1]]])
        for texels in (picture.astype(float), (255 * picture).astype(np.uint8), (65535 * picture).astype(">u2")):
            scene = vcm.Scene(SCREEN, meshes={"square": SQUARE}, images={"picture": np.asfortranarray(texels)})
            np.testing.assert_allclose(vcm.render(scene, iterations=1, resolution=(2, 2)), picture, atol=1e-5)

    def test_a_function_gives_the_radii_and_its_exception_keeps_the_work(self) -> None:
        renderer = vcm.Renderer(SCENE, preset="classic", radius=0.5, schedule=lambda i: [1, 0.5, 0.25][i - 1])
        with self.assertRaises(IndexError):
            renderer.step(9)
        self.assertEqual([row["radius"] for row in renderer.statistics()["history"]], [0.5, 0.25, 0.125])

    def test_ctrl_c_from_another_thread_keeps_whole_iterations(self) -> None:
        has_begun = threading.Event()

        def schedule(iteration: int) -> float:
            if iteration > 2:
                has_begun.set()
            return 1.0

        def interrupt() -> None:
            has_begun.wait()
            signal.raise_signal(signal.SIGINT)

        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        renderer = vcm.Renderer(SCENE, schedule=schedule)
        threading.Thread(target=interrupt, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            renderer.run(time=300)
        expected = vcm.render(SCENE, iterations=renderer.iterations, schedule=lambda _: 1.0)
        np.testing.assert_array_equal(renderer.image(), expected)

    @unittest.skipUnless(hasattr(os, "fork"), "needs fork")
    def test_a_forked_child_renders(self) -> None:
        expected = mean_of_seed(1)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            self.assertEqual(pool.apply_async(mean_of_seed, [1]).get(300), expected)

    def test_mistakes_raise_clear_exceptions(self) -> None:
        def render(**settings: Any) -> Callable[[], object]:
            return lambda: vcm.render(SCENE, **{"iterations": 1, **settings})

        def screen(mesh: Any = SQUARE, picture: Any = ((1.0,),)) -> Callable[[], object]:
            return lambda: vcm.Scene(SCREEN, meshes={"square": mesh}, images={"picture": picture})

        ball = {"shape": {"type": "sphere"}}
        endless: list[Any] = []
        endless.append(endless)
        for mistake, kind, words in [
            (render(resolutoin=(4, 4)), TypeError, "did you mean `resolution`"),
            (render(resolution=(4, 4, 4)), vcm.Error, "resolution: "),
            (render(resolution=(0, 4)), vcm.Error, "resolution"),
            (render(seed="two"), vcm.Error, "seed: "),
            (render(alpha=float("nan")), ValueError, "float"),
            (render(iterations=-1), ValueError, "iterations must be from 1"),
            (render(iterations=2.5), TypeError, "whole number"),
            (render(time=-1), vcm.Error, "time limit"),
            (render(threads=0), ValueError, "threads"),
            (render(layers=["colour"]), vcm.Error, "no layer `colour`"),
            (render(shard=(3, 2)), vcm.Error, "a shard is"),
            (render(schedule=lambda _: -1), vcm.Error, "iteration 1"),
            (render(schedule=lambda _: "wide"), TypeError, "str"),
            (render(radii=endless), ValueError, "Circular"),
            (lambda: vcm.Renderer(SCENE).layer("albedo"), vcm.Error, "not among"),
            (lambda: vcm.Renderer(SCENE).write(self.folder / "none/a.png"), vcm.Error, "no folder"),
            (lambda: vcm.Scene(self.folder / "none.json"), vcm.Error, "none.json: there is no such file"),
            (
                lambda: vcm.Scene({"objects": [ball, {"shape": {"type": "spere"}}]}),
                vcm.Error,
                '["objects"][1]["shape"]',
            ),
            (lambda: vcm.Scene({"objects": {1, 2}}), TypeError, "set"),
            (lambda: vcm.example("none"), vcm.Error, "pool"),
            (screen(mesh=vcm.Mesh(np.zeros((4, 2)), SQUARE.triangles)), ValueError, "(n, 3), not (4, 2)"),
            (screen(mesh=vcm.Mesh(SQUARE.positions, [[0, 1, 9]])), vcm.Error, "mesh `square`"),
            (screen(mesh=vcm.Mesh(SQUARE.positions, [[0, 1, -1]])), ValueError, "vertex numbers"),
            (screen(mesh=vcm.Mesh(SQUARE.positions, [[0, 1, 2.5]])), TypeError, "whole numbers"),
            (screen(picture=np.zeros((2, 2, 5))), ValueError, "(2, 2, 5)"),
            (screen(picture=np.full((2, 2), np.inf)), ValueError, "not finite"),
            (screen(picture=[[1, 2]]), TypeError, "uint8"),
            (lambda: vcm.compare(np.ones((2, 2, 3)), np.ones((3, 2, 3))), vcm.Error, "differ in size"),
        ]:
            with self.subTest(words), self.assertRaises(kind) as caught:
                mistake()
            self.assertIn(words, str(caught.exception))

    def test_denoising_is_the_command_lines(self) -> None:
        try:
            image = vcm.render(SCENE, iterations=2, denoise=True)
        except vcm.Error as error:
            self.assertIn("VCM_OIDN_LIBRARY", str(error))
            self.skipTest("needs Open Image Denoise")
        self.command("render", SCENE, "--iterations=2", "--denoise", "--checkpoint=a.ckpt", "-o", "a.exr")
        self.command("combine", "a.ckpt", "--denoise", "-o", "b.exr")
        for name in ("a.exr", "b.exr"):
            np.testing.assert_array_equal(vcm.read_image(self.folder / name), image)
            self.assertIn(b"noisy.R", (self.folder / name).read_bytes())
        self.assertFalse(np.array_equal(image, vcm.render(SCENE, iterations=2)))

    def test_a_function_stops_a_run_and_may_raise(self) -> None:
        renderer = vcm.Renderer(SCENE)
        renderer.run(until=lambda: True)
        renderer.run(iterations=renderer.iterations + 1, until=lambda: False)
        np.testing.assert_array_equal(renderer.layer("noisy"), vcm.render(SCENE, iterations=renderer.iterations))
        with self.assertRaises(ZeroDivisionError):
            renderer.run(until=lambda: 1 / 0)

    def test_a_written_scene_holds_its_arrays(self) -> None:
        meshes, images = {"square": SQUARE}, {"picture": np.random.default_rng(1).random((2, 3, 3))}
        vcm.write_scene(SCREEN, self.folder / "a.json", meshes=meshes, images=images)
        built, read = vcm.Scene(SCREEN, meshes=meshes, images=images), vcm.Scene(self.folder / "a.json")
        first, second = (vcm.render(each, iterations=1, resolution=(8, 8)) for each in (built, read))
        np.testing.assert_array_equal(first, second)

    def test_a_black_picture_warns(self) -> None:
        with self.assertWarnsRegex(vcm.RenderWarning, "black"):
            vcm.render(SCENE, iterations=1, max_path_length=1, crop=(0, 0, 1, 1))

    def test_the_audit_passes_and_can_fail(self) -> None:
        scene = vcm.example("cornell-sun")
        self.assertTrue(vcm.audit(scene, paths=500, resolution=(16, 16))["passed"])
        self.assertFalse(vcm.audit(scene, paths=500, resolution=(16, 16), mis_omit=["roulette"])["passed"])

    def test_compare_is_the_command_lines(self) -> None:
        for seed in (1, 2):
            self.command("render", SCENE, "--iterations=2", f"--seed={seed}", "-o", f"{seed}.exr")
        image, reference = vcm.read_image(self.folder / "1.exr"), self.folder / "2.exr"
        measures = vcm.compare(image, reference)
        self.assertAlmostEqual(measures["mse"], float(np.mean((image - vcm.read_image(reference)) ** 2)), 6)
        self.assertLessEqual(measures.items(), json.loads(self.command("compare", "1.exr", "2.exr", "--json")).items())

    def test_an_experiment_writes_its_report(self) -> None:
        plan = {
            "version": 1,
            "scenes": [{"example": "cornell-sun"}],
            "settings": {"preset": "classic", "resolution": [8, 8]},
            "methods": [{"name": "tracing", "sweep": {"algorithm": ["pt", "bpt"]}}],
            "seeds": 2,
            "budget": {"iterations": 2},
        }
        (self.folder / "plan.json").write_text(json.dumps(plan))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vcm.RenderWarning)
            summary = vcm.experiment(self.folder / "plan.json", self.folder / "results")
        self.assertEqual(len(summary["scenes"][0]["methods"]), 2)
        self.assertTrue((self.folder / "results/index.html").exists())
