"""Each scene must have the block means that Cycles gave it. `record.py` renews them."""

import json
import unittest

import numpy as np
from record import DATA, errors, rendered
from scenes import SCENES
from support import block_means, warnings


class Tests(unittest.TestCase):
    def test_scenes_look_as_in_cycles(self) -> None:
        recorded = json.loads(DATA.read_text())
        self.assertEqual(list(recorded), list(SCENES))
        for name in SCENES:
            with self.subTest(name):
                theirs = np.array(recorded[name], np.float32).reshape(4, 4, 3)
                mean, block = errors(block_means(rendered(name, "VCM")), theirs)
                tolerance = 0.05 if name.startswith("principled") else 0.02
                self.assertLess(mean, tolerance)
                self.assertLess(block, 4 * tolerance)
                self.assertEqual(warnings(), [])
