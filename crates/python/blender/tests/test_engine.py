"""The installed add-on, as an artist or a script uses it."""

import importlib
import json
import unittest
from functools import partial
from typing import Any
from unittest import mock

import glass_of_water
import numpy as np
from props import assign, ball, camera, lamp, material, matte, node, place, primitive, world
from scenes import SCENES
from support import HOME, PACKAGE, add_on, bpy, new_scene, read, render, warnings


def staged(name: str, iterations: int = 2) -> Any:
    scene = new_scene()
    SCENES[name]()
    scene.vcm.iterations = iterations
    return scene


def render_passes(*names: str) -> list[Any]:
    """As the compositor gets them, with four channels each."""
    scene = bpy.context.scene
    tree = scene.compositing_node_group = bpy.data.node_groups.new("Passes", "CompositorNodeTree")
    tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
    layers, output = tree.nodes.new("CompositorNodeRLayers"), tree.nodes.new("NodeGroupOutput")
    images = []
    for name in names:
        tree.links.new(layers.outputs[name], output.inputs[0])
        images.append(render())
    return images


class Tests(unittest.TestCase):
    def test_the_default_cube_renders_with_the_zips_own_wheel(self) -> None:
        new_scene(empty=False).vcm.iterations = 8
        ours = render()
        self.assertTrue(str(importlib.import_module("vcm").__file__).startswith(str(HOME)))
        self.assertEqual(warnings(), [])
        assign(bpy.context.scene.cycles, samples=16)
        bpy.context.scene.render.engine = "CYCLES"
        np.testing.assert_allclose(ours.mean(axis=(0, 1)), render().mean(axis=(0, 1)), rtol=0.02)

    def test_a_glass_of_water_casts_a_caustic(self) -> None:
        scene = glass_of_water.build((64, 48))
        scene.vcm.iterations, bpy.context.view_layer.vcm.caustics = 8, True
        picture, caustics = render_passes("Image", "Caustics")
        self.assertEqual(warnings(), [])
        self.assertGreater(caustics[..., 0].max(), 1.5 * np.median(picture[..., 0]))

    def test_passes_and_alpha(self) -> None:
        scene = new_scene()
        camera((0, 0, 5), (0, 0, 0), type="ORTHO", ortho_scale=4)
        primitive("plane", matte(0.2, 0.4, 0.6), location=(0, 1, 1))
        world((1, 1, 1))
        scene.render.film_transparent, scene.vcm.iterations = True, 16
        assign(bpy.context.view_layer, use_pass_z=True, use_pass_normal=True).vcm.albedo = True
        picture, depth, normal, albedo = render_passes("Image", "Depth", "Normal", "Albedo")
        np.testing.assert_allclose(picture[2:14, 16:32].mean(axis=(0, 1)), [0.2, 0.4, 0.6, 1], rtol=0.03)
        np.testing.assert_array_equal(picture[24:], 0)
        np.testing.assert_allclose(np.unique(depth[..., 0].round(3)), [4, 1e10])
        np.testing.assert_allclose([*normal[8, 24, :3], *albedo[8, 24, :3]], [0, 0, 1, 0.2, 0.4, 0.6], atol=1e-4)

    def test_a_render_region_is_that_part_of_the_picture(self) -> None:
        scene = staged("emission-image", 32)
        whole = render()
        assign(scene.render, use_border=True, border_min_x=0.27, border_max_x=0.8, border_min_y=0.41, border_max_y=0.9)
        part = render()
        inside = part[..., 3] > 0
        self.assertEqual(inside.sum(), 26 * 18)
        self.assertLess(np.abs(part - whole)[inside].mean(), 0.02)

    def test_blenders_own_denoiser_is_found(self) -> None:
        scene = staged("diffuse", 64)
        reference = render()
        assign(scene.vcm, iterations=2, denoise=True, seed=1)
        clean, noisy = (np.square(each - reference).mean() for each in render_passes("Image", "Noisy Image"))
        self.assertLess(clean, noisy / 2)

    def test_frames_follow_the_animation_and_warn_once(self) -> None:
        scene = staged("point")
        light = bpy.data.lights[0]
        for frame, watts in [(1, 100), (2, 200), (3, 0)]:
            assign(light, energy=watts).keyframe_insert("energy", frame=frame)
        ball(material(node("BsdfDiffuse", Roughness=1, label="Clay"), "Pot"), (0, 0, -5))
        scene.frame_end, scene.render.filepath = 3, str(HOME / "frame#")
        bpy.ops.render.render(animation=True)
        first, second, third = (read(HOME / f"frame{frame}.exr")[..., :3].mean() for frame in (1, 2, 3))
        self.assertAlmostEqual(second / first, 2, delta=0.02)
        self.assertLess(third, 1e-9)
        expected = [
            'Material "Pot", node "Clay": Roughness is left out',
            "Scene: nothing shines, so the picture is black",
        ]
        self.assertEqual(warnings(), expected)

    def test_the_picture_refines_until_esc(self) -> None:
        staged("diffuse", 1 << 30)
        engine, shown = add_on("engine"), list[int]()
        refine = engine.refine

        def watched(real: Any, renderer: Any, limits: Any) -> Any:
            window = mock.Mock(wraps=real, test_break=lambda: len(shown) == 3)
            for _ in refine(window, renderer, limits):
                shown.append(renderer.iterations)
                yield

        with mock.patch.object(engine, "refine", watched), mock.patch.object(engine, "_REFRESH", 0.05):
            picture = render()
        self.assertTrue(1 == shown[0] < shown[1] < shown[2] and len(shown) == 3, shown)
        self.assertGreater(picture[..., :3].min(), 0)

    def test_time_and_noise_end_a_render(self) -> None:
        for limit in ({"time": 0.05}, {"noise": 20}):
            assign(staged("diffuse", 1 << 30).vcm, **limit)
            self.assertGreater(render()[..., :3].min(), 0)

    def test_the_exported_scene_gives_the_same_pixels(self) -> None:
        for name in ("principled-images", "instances", "world-image-turned"):
            scene = staged(name)
            picture = render()
            scene.render.engine = "CYCLES"
            self.assertEqual(bpy.ops.export_scene.vcm(filepath=str(HOME / "scene.json")), {"FINISHED"})
            self.assertEqual(scene.render.engine, "CYCLES")
            np.testing.assert_array_equal(importlib.import_module("vcm").render(HOME / "scene.json"), picture[..., :3])

    def test_an_export_numbers_its_frames_and_shares_meshes(self) -> None:
        scene = staged("instances")
        scene.frame_end = 2
        bpy.ops.export_scene.vcm(filepath=str(HOME / "shot.json"), animation=True)
        objects = json.loads((HOME / "shot-0002.json").read_text())["objects"]
        cones = [each["shape"]["file"] for each in objects if each["name"] == "Cone"]
        self.assertEqual((len(cones), len(set(cones))), (4, 1))
        with self.assertRaisesRegex(RuntimeError, "no folder"):
            bpy.ops.export_scene.vcm(filepath=str(HOME / "absent/shot.json"))

    def test_what_is_left_out_is_named_once(self) -> None:
        staged("point")
        look = material(
            node("BsdfPrincipled", name="Cloth", Sheen_Weight=1, Base_Color=node("TexVoronoi", "Color")), "Velvet"
        )
        ball(look), ball(look, (2, 0, 0))
        ball(material(node("BsdfDiffuse", Color=node("TexImage")), "Poster"), (0, 2, 0)).visible_shadow = False
        place(bpy.data.volumes.new("Smoke"))
        render()
        expected = [
            'Material "Velvet", node "Cloth": Sheen Weight is left out',
            'Material "Velvet", node "Voronoi Texture": the Voronoi Texture node is not supported, so what it feeds '
            "keeps its own value",
            'Material "Poster", node "Image Texture": its image is missing',
            'Object "Sphere.003": ray visibility is left out, as light takes every path',
            'Object "Smoke": a volume grid is left out',
        ]
        self.assertCountEqual(warnings(), expected)

    def test_every_node_renders_wherever_it_is_plugged_in(self) -> None:
        scene = new_scene(size=(4, 4))
        scene.vcm.iterations = 1
        camera((0, -3, 1), (0, 0, 0))
        lamp("SUN")
        plane = primitive("plane", None)
        for kind in dir(bpy.types):
            look = bpy.data.materials.new(kind) if kind.startswith("ShaderNode") else None
            if look is None:
                continue
            tree = look.node_tree
            try:
                made = tree.nodes.new(kind)
            except RuntimeError:
                continue
            shader, output = tree.nodes["Principled BSDF"], tree.nodes["Material Output"]
            for socket in [each for each in made.outputs if each.enabled][:1]:
                targets = [output.inputs["Surface"]] if socket.type == "SHADER" else shader.inputs
                for target in [*targets, output.inputs["Volume"], output.inputs["Displacement"]]:
                    tree.links.new(socket, target)
            place(plane.data.copy(), (0, 0, len(scene.objects) / 100)).data.materials[0] = look
        self.assertGreater(len(scene.objects), 80)
        self.assertTrue(np.isfinite(render()).all())

    def test_a_worlds_volume_puts_out_the_sun(self) -> None:
        staged("sun")
        world((1, 1, 1), Volume=node("VolumeScatter", Density=0.01))
        self.assertLess(render()[..., :3].max(), 1e-9)
        self.assertIn("put the volume in a box", warnings()[0])

    def test_a_scene_that_cannot_be_rendered_says_why(self) -> None:
        staged("point").camera.data.type = "PANO"
        with self.assertRaisesRegex(RuntimeError, "only perspective and orthographic cameras"):
            render()

    def test_glass_settings_reach_the_renderer(self) -> None:
        scene = staged("glass")
        scene.vcm.nested = True
        assign(bpy.context.object.active_material.vcm, abbe_number=30, priority=2)
        bpy.ops.export_scene.vcm(filepath=str(HOME / "glass.json"))
        glass = next(
            each for each in json.loads((HOME / "glass.json").read_text())["materials"].values() if "ior" in each
        )
        self.assertEqual(
            (glass["ior"]["abbe"]["number"], glass["interior"], glass.get("outside_ior")), (30, {"priority": 2}, None)
        )

    def test_the_panels_show_settings_that_exist(self) -> None:
        staged("glass")
        context = mock.Mock(engine="VCM", scene=bpy.context.scene, view_layer=bpy.context.view_layer)
        context.material, context.region.width, context.preferences.view.ui_scale = bpy.data.materials[0], 300, 1
        panels, shown = add_on("panels"), mock.Mock()
        shown.show = partial(panels.Panel.show, shown)
        with mock.patch.object(add_on("messages"), "told", ["word " * 20]):
            for panel in panels.OWN:
                self.assertTrue(panel.poll(context))
                panel.draw(shown, context)
        column = shown.layout.column.return_value
        self.assertGreater(column.label.call_count, 1)
        self.assertEqual([call for call in column.prop.call_args_list if not hasattr(*call.args)], [])
        for name in panels.BORROWED:
            self.assertIn("VCM", getattr(bpy.types, name).COMPAT_ENGINES)

    def test_it_can_be_switched_off_and_on(self) -> None:
        new_scene()
        bpy.ops.preferences.addon_disable(module=PACKAGE)
        self.assertFalse(hasattr(bpy.context.scene, "vcm"))
        bpy.ops.preferences.addon_enable(module=PACKAGE)
        staged("point")
        self.assertGreater(render()[..., :3].mean(), 0.01)
